"""Drives the window with real mouse and key events. Points are (station, elevation)."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
NO_KEYS = Qt.KeyboardModifier.NoModifier
SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
# The first use of a method compiles it.
PATIENCE_MS = 90_000


def wait_until(condition, milliseconds=PATIENCE_MS):
    """Run the event loop until the condition holds. QTest.qWait would keep the workers from running."""
    from time import monotonic, sleep

    deadline = monotonic() + milliseconds / 1000
    QApplication.processEvents()
    while not condition():
        assert monotonic() < deadline, "the window did not get there in time"
        sleep(0.001)
        QApplication.processEvents()


def wait_solved(window):
    """Wait for the live solve and for any labelled task, and return the solution."""
    wait_until(lambda: not (window.context.busy or window.context.mouse.behind))
    return window.state.solution


def show(window, document):
    """Open a document as if from a file, and wait for its solve."""
    window.state.replace(document)
    return wait_solved(window)


def send_mouse(window, kind, point, button=LEFT, held=LEFT, keys=NO_KEYS):
    viewport = window.view.viewport()
    at = point if isinstance(point, QPointF) else window.view.frame().point(*point)
    QApplication.sendEvent(viewport, QMouseEvent(kind, at, viewport.mapToGlobal(at), button, held, keys))


def press(window, point, keys=NO_KEYS):
    send_mouse(window, QMouseEvent.Type.MouseButtonPress, point, keys=keys)


def move(window, point, keys=NO_KEYS, held=LEFT):
    send_mouse(window, QMouseEvent.Type.MouseMove, point, NO_BUTTON, held, keys)


def release(window, point, keys=NO_KEYS):
    send_mouse(window, QMouseEvent.Type.MouseButtonRelease, point, held=NO_BUTTON, keys=keys)


def hover(window, point):
    move(window, point, held=NO_BUTTON)


def click(window, point, keys=NO_KEYS):
    press(window, point, keys)
    release(window, point, keys)


def double_click(window, point):
    click(window, point)
    send_mouse(window, QMouseEvent.Type.MouseButtonDblClick, point)
    release(window, point)


def drag(window, start, end, keys=NO_KEYS, steps=5, let_go=True):
    frame = window.view.frame()
    first, last = frame.point(*start), frame.point(*end)
    press(window, first, keys)
    for step in range(1, steps + 1):
        move(window, first + (last - first) * (step / steps), keys)
        QApplication.processEvents()
    if let_go:
        release(window, last, keys)
    else:
        wait_until(lambda: not window.context.mouse.behind)


def wheel(window, point, notches, keys=NO_KEYS):
    viewport = window.view.viewport()
    at = point if isinstance(point, QPointF) else window.view.frame().point(*point)
    turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(at, viewport.mapToGlobal(at), QPoint(), turn, NO_BUTTON, keys, phase, False)
    QApplication.sendEvent(viewport, event)


def context_menu(window, point):
    """Right-click, and return the menu that opens."""
    viewport, at = window.view.viewport(), window.view.frame().point(*point).toPoint()
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, viewport.mapToGlobal(at))
    QApplication.sendEvent(viewport, event)
    return QApplication.activePopupWidget()


def choose(menu, text):
    """Click the entry of an open menu whose text starts like this."""
    action = next(a for a in menu.actions() if a.text().replace("&", "").startswith(text))
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def keys(window, sequence):
    """Type a shortcut such as "Ctrl+Z" at whatever has the focus."""
    if not window.isActiveWindow():
        window.activateWindow()
        wait_until(window.isActiveWindow, 2000)
    QTest.keySequence(window.focusWidget() or window, sequence)


def trigger(window, title):
    """Run the menu command with this title, which must be enabled."""
    action = window.context.actions.named(title)
    assert action.isEnabled(), f"{title} is disabled"
    action.trigger()
