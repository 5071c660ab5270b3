"""The results of `[security]`: cube variables, settlement, summary and audit."""

from festivpy.results.extension import Extension
from festivpy.results.security.checks import checks
from festivpy.results.security.totals import deliverability_lines, sections
from festivpy.results.security.variables import VARIABLES, dimensions, system_fields

EXTENSION = Extension(VARIABLES, dimensions, system_fields, sections, deliverability_lines, checks)
