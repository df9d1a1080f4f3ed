"""An explorer in a running notebook."""

from html import escape

import ipywidgets as widgets

from relmo.notebook.figures import caption_html
from relmo.notebook.page import stylesheet
from relmo.notebook.scene import Scene
from relmo.notebook.svg import Canvas


def live_explorer(scene: Scene) -> widgets.VBox:
    """The picture, the sliders, the readouts and the caption, in that order."""
    picture, readout = widgets.HTML(), widgets.HTML()
    controls = [
        widgets.SelectionSlider(
            options=[(text, k) for k, text in enumerate(slider.texts)],
            value=slider.start,
            description=slider.label,
            style={"description_width": "11em"},
            layout={"width": "auto"},
        )
        for slider in scene.sliders
    ]

    def redraw(_: object = None) -> None:
        canvas = Canvas(scene.fig, scene.caption)
        try:
            fragments, readouts = scene.frame([control.value for control in controls], canvas)
        except Exception as error:
            # An exception in a widget's callback reaches only JupyterLab's log, so show it under the figure too.
            message = escape(f"{type(error).__name__}: {error}")
            readout.value = f'<p class="relmo-readout relmo-error" role="alert">{message}</p>'
            raise
        # One assignment swaps the whole picture, so it cannot flicker.
        picture.value = canvas.wrap(scene.backdrop + canvas.finish() + "".join(fragments), scene.alt)
        readout.value = f'<p class="relmo-readout" role="status">{readouts}</p>'

    redraw()
    for control in controls:
        control.observe(redraw, "value")
    caption = widgets.HTML(f'{stylesheet()}<p class="relmo-caption">{caption_html(scene.caption)}</p>')
    return widgets.VBox([picture, *controls, readout, caption]).add_class("relmo-live")


def sweep(explorer: widgets.VBox) -> None:
    """Move each slider to both ends, the middle and back, as a user would."""
    for control in explorer.children:
        if isinstance(control, widgets.SelectionSlider):
            for index in (0, len(control.options) // 2, len(control.options) - 1, control.index):
                control.index = index
