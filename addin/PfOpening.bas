' What follows the opening of a workbook. It runs from Excel's timer, so the opening does not wait.
Option Explicit
Option Private Module

#If Mac = 0 Then
' Time for Python to load the engine, which it does while Excel is free.
Private Const LOADING_SECONDS As Long = 2

Private opened As New Collection
Private started As New Collection

Public Sub PfOpened(ByVal book As Workbook)
    opened.Add book
    Later 0, "PfStartForOpened"
End Sub

' A workbook with none of our formulas starts nothing. One may have closed in the meantime.
Public Sub PfStartForOpened()
    Dim book As Workbook
    If opened.Count = 0 Then Exit Sub
    On Error GoTo Skipped
    Set book = opened(1)
    opened.Remove 1
    If PfCallers(book).Count = 0 Then Exit Sub
    ' If Python cannot start, the workbook keeps its stored results.
    pfLink.Ask "load", Array()
    started.Add book
    Later LOADING_SECONDS, "PfEnterOpened"
Skipped:
End Sub

Public Sub PfEnterOpened()
    Dim book As Workbook, wasSaved As Boolean, entered As Long, refused As Long
    If started.Count = 0 Then Exit Sub
    On Error GoTo Skipped
    Set book = started(1)
    started.Remove 1
    wasSaved = book.Saved
    PfEnterAgain book, entered, refused
    book.Saved = wasSaved
Skipped:
End Sub

Private Sub Later(ByVal seconds As Long, ByVal procedure As String)
    On Error Resume Next
    Application.OnTime Now + TimeSerial(0, 0, seconds), "'" & ThisWorkbook.Name & "'!" & procedure
End Sub
#End If
