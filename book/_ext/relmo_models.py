"""The directive ``automodels``, which documents every model in `relmo.models.catalog`."""

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from relmo.models import catalog


class AutoModels(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.env.note_dependency(catalog.__file__)
        lines = [line for kind in catalog.MODELS for line in (f".. autoclass:: {kind.__name__}", "")]
        holder = nodes.container()
        self.state.nested_parse(StringList(lines), 0, holder)
        return holder.children


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("automodels", AutoModels)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
