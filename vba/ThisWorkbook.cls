' The add-in's own events, and those of every workbook. All work waits until Excel is idle.
Option Explicit

Private WithEvents Host As Application

Private Sub Workbook_Open()
    Dim book As Object
    Set Host = Application
    For Each book In Application.Workbooks
        QtsBindLater book
    Next book
End Sub

Private Sub Workbook_BeforeClose(Cancel As Boolean)
    QtsCancelIdleWork
    ThisWorkbook.Saved = True
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    QtsBindLater Wb
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    QtsPlanIdleWork
End Sub
