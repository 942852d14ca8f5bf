"""Controls that each show one value of the edited sign, and change it."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSlider,
    QWidget,
)

from ttavs.desktop.signs.editing import Editing
from ttavs.playback.labels import Labels
from ttavs.playback.words import Words, joined, value_name, verbatim, words

Change = Callable[[Any, Hashable], None]
"""Takes the new value, and the run of changes that are undone together."""

_LONGEST_FIELD = 1000


class Panel(QWidget):
    def __init__(self, editing: Editing, labels: Labels) -> None:
        super().__init__()
        self.editing, self.labels = editing, labels
        self.form = QFormLayout(self)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def follow(self, show: Callable[[], object], *quiet: QWidget) -> None:
        """Calls `show` after each change. What it does to the `quiet` widgets is not taken for the user's doing."""

        def quietly() -> None:
            blockers = [QSignalBlocker(widget) for widget in quiet]
            show()
            for blocker in blockers:
                blocker.unblock()

        self.editing.watchers.append(quietly)

    def row(self, label: Words | None, *widgets: QWidget) -> None:
        line = QHBoxLayout()
        for widget in widgets:
            line.addWidget(widget, 1)
        self.form.addRow(self.labels.on(QLabel(), label) if label else QLabel(), line)

    def note(self, label: Words) -> QLabel:
        note = self.labels.on(QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText), label)
        note.setForegroundRole(self.palette().ColorRole.PlaceholderText)
        return note

    def button(self, label: Words, act: Callable[[], object], is_possible: Callable[[], bool] | None = None) -> Any:
        button = self.labels.on(QPushButton(), label)
        button.setObjectName(label.en)
        button.clicked.connect(lambda: act())
        if is_possible:
            self.follow(lambda: button.setEnabled(is_possible()))
        return button

    def choice(
        self,
        label: Words,
        options: Callable[[], Mapping[Any, Words]],
        get: Callable[[], Any],
        choose: Callable[..., None],
    ) -> QComboBox:
        """A value that is not among the options, as a text editor can write, is shown too."""
        box, values = QComboBox(), list[Any]()
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

        def show() -> None:
            offered, value = options(), get()
            values[:] = offered if value in list(offered) else [*offered, value]
            unlisted = verbatim(value) if isinstance(value, str) else words("custom")
            texts = [self.labels.text(each) for each in [*offered.values(), unlisted][: len(values)]]
            if texts != [box.itemText(at) for at in range(box.count())]:
                box.clear()
                box.addItems(texts)
            box.setCurrentIndex(values.index(value))

        self.follow(show)
        box.activated.connect(lambda at: choose(values[at]))
        return self._named(box, label)

    def number(
        self,
        label: Words,
        limits: tuple[float, float],
        step: float,
        get: Callable[[], float],
        change: Callable[..., None],
    ) -> QDoubleSpinBox:
        """With a `step` of int it takes whole numbers."""
        box = QDoubleSpinBox(singleStep=step)
        box.setKeyboardTracking(False)
        box.setDecimals(0 if isinstance(step, int) else 2 if step < 0.5 else 1)
        box.setRange(*limits)
        self.follow(lambda: box.setValue(get()), box)
        box.valueChanged.connect(lambda value: change(int(value) if value.is_integer() else round(value, 2)))
        return self._named(box, label)

    def prefixed(self, box: QDoubleSpinBox, label: Words) -> QDoubleSpinBox:
        self.labels.bind(box.setPrefix, joined(label, verbatim("")))
        return box

    def slider(self, label: Words, limits: tuple[float, float], get: Callable[[], float], change: Change) -> QWidget:
        """In degrees, which stand beside it."""
        slider, degrees, both = QSlider(Qt.Orientation.Horizontal), QLabel(), QWidget()
        slider.setRange(*map(round, limits))
        degrees.setFixedWidth(degrees.fontMetrics().horizontalAdvance("-100°"))
        self.follow(lambda: slider.setValue(round(get())), slider)
        self.follow(lambda: degrees.setText(f"{slider.value()}°"))
        slider.valueChanged.connect(lambda value: change(value, slider if slider.isSliderDown() else None))
        slider.sliderPressed.connect(lambda: self.editing.history.end_run())
        line = QHBoxLayout(both)
        line.setContentsMargins(0, 0, 0, 0)
        line.addWidget(self._named(slider, label))
        line.addWidget(degrees)
        return both

    def text(self, label: Words, hint: Words, get: Callable[[], str], change: Change) -> QLineEdit:
        """What is being typed is left as it is, though the sign may hold it more tidily."""
        field, typing = QLineEdit(maxLength=_LONGEST_FIELD), list[str]()

        def edited(text: str) -> None:
            typing.append(text)
            change(text.strip(), field)
            typing.clear()

        self.labels.bind(field.setPlaceholderText, hint)
        self.follow(lambda: None if typing or field.text() == get() else field.setText(get()))
        field.textEdited.connect(edited)
        field.editingFinished.connect(lambda: self.editing.history.end_run())
        return self._named(field, label)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A field would keep Undo and Redo for its own text, but the sign has one history."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
        return False

    def _named(self, widget: Any, label: Words) -> Any:
        widget.setObjectName(label.en)
        widget.installEventFilter(self)
        self.labels.bind(widget.setAccessibleName, label)
        return widget


def named(values: Iterable[str]) -> dict[Any, Words]:
    return {value: value_name(value) for value in values}
