"""What makes the self-contained app a macOS bundle that opens .relia files."""

import platform
import subprocess
from pathlib import Path

IDENTIFIER = "org.reliagui.ReliaGUI"
_STUDY_TYPE = "org.reliagui.study"
INFO_PLIST = {
    # The bundle holds the command too, and PyInstaller would start whichever it meets first.
    "CFBundleExecutable": "reliagui-window",
    "LSBackgroundOnly": False,
    "NSHighResolutionCapable": True,
    "NSPrincipalClass": "NSApplication",
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": "ReliaGUI study",
            "CFBundleTypeIconFile": "reliagui.icns",
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [_STUDY_TYPE],
        }
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _STUDY_TYPE,
            "UTTypeDescription": "ReliaGUI study",
            "UTTypeConformsTo": ["public.plain-text"],
            "UTTypeTagSpecification": {"public.filename-extension": ["relia"]},
        }
    ],
}


def archive(bundle: Path, version: str) -> Path:
    """With ditto, because Python's zip would lose the bundle's links, and so break its signature."""
    output = bundle.parent / f"ReliaGUI-{version}-macos-{platform.machine()}.zip"
    subprocess.run(["ditto", "-c", "-k", "--keepParent", bundle, output], check=True)
    return output
