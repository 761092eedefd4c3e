' The ribbon's callback.
Option Explicit

Public Sub QtsOnButton(control As Object)
    Dim buttons As QtsButtons
    Set buttons = New QtsButtons
    buttons.Press control.ID
End Sub
