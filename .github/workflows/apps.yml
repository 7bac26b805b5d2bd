name: Windows and macOS apps

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # The apps must carry these texts. Debian and Ubuntu keep them, and Qt's wheels, Windows and macOS do not.
  licences:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/upload-artifact@v4
        with:
          name: licences
          if-no-files-found: error
          retention-days: 1
          path: |
            /usr/share/common-licenses/LGPL-3
            /usr/share/common-licenses/GPL-3
            /usr/share/common-licenses/Apache-2.0

  windows:
    needs: licences
    runs-on: windows-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v4
        with:
          name: licences
          path: build/licences
      - run: choco install nsis --yes --no-progress
      - run: python packaging/run.py --test
      - run: python packaging/run.py --package
      - run: python -X utf8 packaging/check_windows.py portable install uninstall
      - uses: actions/upload-artifact@v4
        with:
          name: ReliaGUI-setup
          if-no-files-found: error
          path: dist/*-setup.exe
      - uses: actions/upload-artifact@v4
        with:
          name: ReliaGUI-portable
          if-no-files-found: error
          path: dist/*-portable.zip

  macos:
    needs: licences
    runs-on: macos-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v4
        with:
          name: licences
          path: build/licences
      - run: python packaging/run.py --test
      - run: python packaging/run.py --package
      - name: Unpack the zip and use the app in it
        run: |
          ditto -x -k dist/*-macos-*.zip "$RUNNER_TEMP"
          codesign --verify --deep --strict "$RUNNER_TEMP/ReliaGUI.app"
          python packaging/check_app.py "$RUNNER_TEMP/ReliaGUI.app/Contents/MacOS/reliagui"
      - uses: actions/upload-artifact@v4
        with:
          name: ReliaGUI-macos
          if-no-files-found: error
          path: dist/*-macos-*.zip
