"""The directive ``roles``, which makes a table of the reference from the declarations."""

from itertools import groupby

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from deap_dvrp._files.roles.declared import PLACE_ROLES, VEHICLE_ROLES, Role

HEAD = """
.. list-table::
   :header-rows: 1
   :widths: 22 50 28

   * - Role
     - Meaning
     - Headers such as
"""


def row(roles: list[Role]) -> str:
    """Of roles that share their help."""
    said = [" ".join(roles[0].help.split())]
    said += [f"By default it is {role.default}." for role in roles if role.default]
    for usage, summary in (role.flag for role in roles if role.flag):
        said.append(f"With ``{usage}``, {summary}.")
    said += [f"A live request calls it ``{role.field}``." for role in roles if role.field]
    names = ", ".join(f"``{role.name}``" for role in roles)
    examples = ", ".join(dict.fromkeys(header for role in roles for header in role.examples))
    return f"   * - {names}\n     - {' '.join(said)}\n     - {examples}\n"


class Roles(SphinxDirective):
    """Takes ``stops`` or ``fleet``, and a section."""

    required_arguments = 2

    def run(self) -> list[nodes.Node]:
        table, section = self.arguments
        roles = {"stops": PLACE_ROLES, "fleet": VEHICLE_ROLES}[table].values()
        groups = groupby((r for r in roles if r.section == section), lambda role: role.help)
        return self.parse_text_to_nodes(HEAD + "".join(row(list(own)) for _, own in groups))


def setup(app: Sphinx) -> None:
    app.add_directive("roles", Roles)
