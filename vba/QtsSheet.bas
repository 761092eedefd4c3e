' What the build wrote on the add-in's hidden sheet, which unlike VBA's source can hold any character.
' Each setting is a row with its name in column A and its value in column B. Each function is a row with its name,
' its description, the number of its arguments, and their descriptions.
Option Explicit
Option Private Module

Public Const QTS_COMMAND As Long = 1
Public Const QTS_DLL_FOLDERS As Long = 2
Private Const FUNCTION_COUNT As Long = 3
Private Const SETTING_ROWS As Long = 6
Private Const WIDEST_ROW As Long = 64

Private knownNames As Collection
Private plainNames As Collection

Public Function QtsSetting(ByVal number As Long) As String
    QtsSetting = CStr(ThisWorkbook.Worksheets(1).Cells(number, 2).Value2)
End Function

Public Function QtsFunctionCount() As Long
    QtsFunctionCount = CLng(QtsSetting(FUNCTION_COUNT))
End Function

Public Function QtsFunctionRow(ByVal number As Long) As Variant
    QtsFunctionRow = ThisWorkbook.Worksheets(1).Cells(SETTING_ROWS + number, 1).Resize(1, WIDEST_ROW).Value2
End Function

Public Function QtsIsFunction(ByVal word As String) As Boolean
    If knownNames Is Nothing Then ReadNames
    On Error GoTo unknown
    QtsIsFunction = knownNames(word)
unknown:
End Function

Private Sub ReadNames()
    Dim listed As Variant, number As Long
    listed = ThisWorkbook.Worksheets(1).Cells(SETTING_ROWS + 1, 1).Resize(QtsFunctionCount(), 1).Value2
    Set knownNames = New Collection
    Set plainNames = New Collection
    For number = 1 To UBound(listed, 1)
        knownNames.Add True, CStr(listed(number, 1))
        If InStr(listed(number, 1), "_") = 0 Then plainNames.Add listed(number, 1)
    Next number
End Sub

' A quick test that spares most formulas the search: nearly all our names have an underscore.
Public Function QtsMayCallUs(ByVal formula As String) As Boolean
    Dim plainName As Variant
    QtsMayCallUs = True
    If InStr(formula, "_") > 0 Then Exit Function
    If knownNames Is Nothing Then ReadNames
    formula = UCase$(formula)
    For Each plainName In plainNames
        If InStr(formula, plainName) > 0 Then Exit Function
    Next plainName
    QtsMayCallUs = False
End Function
