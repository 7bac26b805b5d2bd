name: Windows installer

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: choco install nsis --yes --no-progress
      - run: python packaging/run.py --package
      - name: Install, validate, export and uninstall
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait
          $app = "$env:LOCALAPPDATA\Programs\ReliaGUI"
          & "$app\reliagui.exe" validate
          $folder = (New-Item -ItemType Directory "$env:RUNNER_TEMP\Études de fiabilité").FullName
          Copy-Item resources\examples\automation\3-dual-main.relia "$folder\étude 1.relia"
          & "$app\reliagui.exe" run "$folder\étude 1.relia" --pdf "$folder\é.pdf" --xlsx "$folder\é.xlsx"
          Start-Process "$app\uninstall.exe" /S -Wait
          if (Test-Path "$app\reliagui.exe") { throw "The uninstaller left the program behind" }
      - uses: actions/upload-artifact@v4
        with:
          name: ReliaGUI-setup
          path: dist/*-setup.exe
