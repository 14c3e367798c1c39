"""A consultation's impact studies, drawn for `parts/impact.html`."""

from audit.models import User
from bunkers.engine.consultations import Impact
from bunkers.models import Consultation
from bunkers.selectors import consultations
from bunkers.web.charts import Line, line_chart


def studies(reader: User, consultation: Consultation) -> list[tuple[Impact, str]]:
    """Each study that the reader may see, with its chart."""
    return [(each, _chart(each)) for each in consultations.impact(reader, consultation)]


def _chart(study: Impact) -> str:
    lines = [
        Line("As published", [(each.date, each.old) for each in study.chart]),
        Line("Under the proposal", [(each.date, each.new) for each in study.chart]),
    ]
    return line_chart(lines, title=f"{study.series}, as published and under the proposal", unit=study.unit)
