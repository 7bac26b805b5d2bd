; A per-user installer that needs no administrator. build.py defines VERSION, APP, ICON and OUTPUT.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include "MUI2.nsh"
!define PROGRAM "$INSTDIR\reliagui-window.exe"
!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\ReliaGUI"

Name "ReliaGUI ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\ReliaGUI"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; Removes only what the installer put there. A running program cannot be deleted, and stops this before any damage.
!macro RemoveProgram
  retry:
  ClearErrors
  Delete "${PROGRAM}"
  Delete "$INSTDIR\reliagui.exe"
  IfErrors 0 closed
    MessageBox MB_RETRYCANCEL "ReliaGUI is running. Close it, then choose Retry." /SD IDCANCEL IDRETRY retry
    Abort
  closed:
  RMDir /r "$INSTDIR\_internal"
  Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section "Install"
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${APP}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\ReliaGUI.lnk" "${PROGRAM}"

  WriteRegStr HKCU "${CLASSES}\.relia" "" "ReliaGUI.Study"
  WriteRegStr HKCU "${CLASSES}\ReliaGUI.Study" "" "ReliaGUI study"
  WriteRegStr HKCU "${CLASSES}\ReliaGUI.Study\DefaultIcon" "" '"${PROGRAM}",0'
  WriteRegStr HKCU "${CLASSES}\ReliaGUI.Study\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "ReliaGUI"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "${PROGRAM}"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL}" "NoRepair" 1
SectionEnd

Section "Uninstall"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\ReliaGUI.lnk"
  ReadRegStr $0 HKCU "${CLASSES}\.relia" ""
  StrCmp $0 "ReliaGUI.Study" 0 +2
    DeleteRegKey HKCU "${CLASSES}\.relia"
  DeleteRegKey HKCU "${CLASSES}\ReliaGUI.Study"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro AnnounceFileTypes
SectionEnd
