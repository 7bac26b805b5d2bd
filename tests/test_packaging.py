import importlib
import os
import plistlib
import zipfile
from importlib import metadata
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    return importlib.import_module


@pytest.fixture
def notices(script, monkeypatch, tmp_path):
    """As on Windows, where there is no Debian folder, with stand-ins for the texts that the workflow supplies."""
    module = script("notices")
    monkeypatch.setattr(module, "DEBIAN_TEXTS", tmp_path / "absent")
    monkeypatch.setattr(module, "SUPPLIED", tmp_path)
    for text in module.STANDARD_TEXTS:
        (tmp_path / text.file_name).write_text(f"{text.opening}\nTerms of {text.file_name}.\n{text.ending}", "utf-8")
    return module


def file_of(package, pattern):
    return next(Path(file.locate()) for file in metadata.files(package) if file.match(pattern))


def test_a_user_who_is_not_root_gets_the_exact_command(script, monkeypatch, tmp_path):
    libraries = script("system_libraries")
    lacking = ["libEGL.so.1", "libX11-xcb.so.1", "libglib-2.0.so.0", "libxkbcommon-x11.so.0"]
    monkeypatch.setattr(libraries, "missing_from", lambda _: lacking)
    monkeypatch.setattr(libraries.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(
        SystemExit, match=r"sudo apt-get install .* libegl1 libglib2\.0-0 libx11-xcb1 libxkbcommon-x11-0"
    ):
        libraries.provide(tmp_path)


def test_the_notices_cover_code_fonts_and_data(notices):
    bundled = {
        "PySide6-Essentials": "QtCore.pyi",
        "QtAwesome": "remixicon*.ttf",
        "python-dateutil": "dateutil/__init__.py",
        "tzdata": "Europe/Warsaw",
        "matplotlib": "DejaVuSans.ttf",
    }
    text = notices.collected([file_of(*item) for item in bundled.items()])
    assert [name for name in bundled if f"{metadata.metadata(name)['Name']} {metadata.version(name)}" not in text] == []
    expected = ["Gustavo Niemeyer", "Bitstream Vera", "Remix Design", "Terms of LGPL-3", "Terms of GPL-3"]
    assert [words for words in expected if words not in text] == []
    assert (notices.lacking_from(text), "\npytest " in text) == ([], False)


@pytest.mark.parametrize("name", ["LGPL-3", "GPL-3", "Apache-2.0"])
@pytest.mark.parametrize("fault", ["absent", "cut short", "another text"])
def test_a_build_without_a_standard_text_fails_before_it_starts(script, notices, monkeypatch, tmp_path, name, fault):
    file = tmp_path / name
    if fault == "absent":
        file.unlink()
    else:
        file.write_bytes(file.read_bytes()[:-5] if fault == "cut short" else b"<html>Not found</html>")
    monkeypatch.setattr("sys.argv", ["build.py"])
    monkeypatch.setattr(script("build"), "build_folder", lambda: pytest.fail("The build began"))
    with pytest.raises(SystemExit) as stop:
        script("build").main()
    assert str(stop.value).endswith(f"as {file}.")


@pytest.mark.skipif(not Path("/usr/share/common-licenses/GPL-3").exists(), reason="needs Debian's licence texts")
def test_the_real_texts_are_told_apart(script):
    module = script("notices")
    for text in module.STANDARD_TEXTS:
        others = [other.title for other in module.STANDARD_TEXTS if other != text]
        assert module.lacking_from((module.DEBIAN_TEXTS / text.file_name).read_text("utf-8")) == others


def test_a_package_without_a_licence_stops_the_build_until_one_is_supplied(notices, monkeypatch, tmp_path):
    (record := tmp_path / "site-packages" / "bare-1.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: bare\nVersion: 1.0\n")
    (record / "RECORD").write_text("bare.py,,\n")
    (code := record.with_name("bare.py")).touch()
    monkeypatch.syspath_prepend(record.parent)
    with pytest.raises(SystemExit, match=r"notice of bare 1\.0"):
        notices.collected([code])
    (tmp_path / "bare").write_text("Terms of bare.")
    assert "Terms of bare." in notices.collected([code])


def test_a_font_that_is_not_credited_stops_the_build(notices):
    with pytest.raises(SystemExit, match="notice of phosphor"):
        notices.collected([file_of("QtAwesome", "phosphor*.ttf")])


def test_a_file_of_no_package_stops_the_build(notices, tmp_path):
    with pytest.raises(SystemExit, match=r"stray\.py.*No installed package"):
        notices.collected([tmp_path / "site-packages" / "stray.py"])


def test_the_workflow_supplies_every_standard_text_to_every_build(script):
    workflow = (ROOT / ".github" / "workflows" / "apps.yml").read_text("utf-8")
    assert all(f"common-licenses/{text.file_name}\n" in workflow for text in script("notices").STANDARD_TEXTS)
    assert workflow.count("path: build/licences") == workflow.count("run.py --package") == 2


def test_the_portable_zip_unpacks_into_one_folder(script, tmp_path):
    (tmp_path / "ReliaGUI" / "_internal").mkdir(parents=True)
    for name in ("ReliaGUI/reliagui.exe", "ReliaGUI/_internal/é.dll", "setup.exe"):
        (tmp_path / name).touch()
    with zipfile.ZipFile(script("windows").portable_zip(tmp_path / "ReliaGUI", "1.2")) as archive:
        files = {entry.filename for entry in archive.infolist() if not entry.is_dir()}
    assert Path(archive.filename).name == "ReliaGUI-1.2-portable.zip"
    assert files == {"ReliaGUI/reliagui.exe", "ReliaGUI/_internal/é.dll"}


def test_the_macos_bundle_opens_the_type_that_it_declares(script):
    info = plistlib.loads(plistlib.dumps(script("macos").INFO_PLIST))
    [opened], [declared] = info["CFBundleDocumentTypes"], info["UTExportedTypeDeclarations"]
    assert opened["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert declared["UTTypeTagSpecification"] == {"public.filename-extension": ["relia"]}


def test_wine_stages_keep_their_order_and_pytest_gets_the_rest(script, capsys):
    parse = script("under_wine").parse
    assert parse([]).stages == ["test", "build", "portable", "install", "window", "uninstall"]
    options = parse(["window", "--display", ":9", "test", "--", "-k", "build"])
    assert (options.stages, options.display, options.pytest) == (["test", "window"], ":9", ["-k", "build"])
    with pytest.raises(SystemExit):
        parse(["tests/files"])
    assert "tests/files is no stage" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="Linux only")
def test_a_folder_with_a_mount_in_it_is_not_removed(script, monkeypatch, tmp_path):
    host = script("wine.host")
    (inner := tmp_path.resolve() / "é cache" / "dev").mkdir(parents=True)
    monkeypatch.setattr(host, "MOUNTS", table := tmp_path / "mounts")
    table.write_bytes(b"udev " + os.fsencode(inner).replace(b" ", rb"\040") + b" devtmpfs rw 0 0\n")
    with pytest.raises(SystemExit, match="is a mount point"):
        host.remove(inner.parent)
    assert inner.exists()
    table.write_bytes(b"proc /proc proc rw 0 0\n")
    host.remove(inner.parent)
    assert not inner.parent.exists()
