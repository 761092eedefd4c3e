' Starts Python through xlwings' DLL, with the command on the add-in's own sheet and no other setting.
' This is a class because a cell can call the functions of a standard module, even private ones.
Option Explicit

#If Win64 Then
    Private Const DLL_NAME As String = "xlwings64-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{xlwings}.dll" ( _
        ByRef server As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
    Private Const DLL_NAME As String = "xlwings32-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{xlwings}.dll" ( _
        ByRef server As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private Const START_IF_NEEDED As Long = 1

' The DLL keeps one process for each command line, and ends it when Excel ends.
Public Function Connect() As Object
    Dim server As Variant
    LoadDll
    If XLPyDLLActivateAuto(server, QtsSetting(QTS_COMMAND), START_IF_NEEDED) <> 0 Then
        Err.Raise vbObjectError + 1, "qtsxl", CStr(server)
    End If
    Set Connect = server
End Function

' Once the DLL is loaded by its full path, Windows searches no folder for the Declare above.
Private Sub LoadDll()
    Dim folder As Variant, fullName As String
    For Each folder In Split(QtsSetting(QTS_DLL_FOLDERS), "|")
        fullName = folder & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(fullName)) <> 0 Then Exit Sub
    Next folder
    Err.Raise vbObjectError + 2, "qtsxl", DLL_NAME & " was not found."
End Sub
