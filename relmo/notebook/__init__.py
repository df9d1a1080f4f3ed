"""What a reader sees: figures, explorers, and tables that check themselves."""

from relmo.notebook.checks import Printed, compare, holds, quoted, vanishes
from relmo.notebook.diagrams import angle_mark, arrow, label, planet, sketch
from relmo.notebook.explorer import NoAnswer, Slider, explore
from relmo.notebook.figures import figure, show
from relmo.notebook.flying import flight
from relmo.notebook.page import distance_text, table
from relmo.notebook.player import Player
from relmo.notebook.plots import draw_path, draw_plan, legend, lvlh_axes, lvlh_figure, mark
from relmo.notebook.space import Player3D
from relmo.notebook.style import BLUE, GREEN, GREY, INK, ORANGE, PINK, PURPLE, RED, TEAL, line_style

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "INK",
    "ORANGE",
    "PINK",
    "PURPLE",
    "RED",
    "TEAL",
    "NoAnswer",
    "Player",
    "Player3D",
    "Printed",
    "Slider",
    "angle_mark",
    "arrow",
    "compare",
    "distance_text",
    "draw_path",
    "draw_plan",
    "explore",
    "figure",
    "flight",
    "holds",
    "label",
    "legend",
    "line_style",
    "lvlh_axes",
    "lvlh_figure",
    "mark",
    "planet",
    "quoted",
    "show",
    "sketch",
    "table",
    "vanishes",
]
