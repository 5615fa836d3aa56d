"""`reliability fit`."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

from reliability.cli import options
from reliability.cli.exits import clean_exit

_Column = Annotated[
    str | None, typer.Option(metavar="NAME|NUMBER", help="If the heading does not say.")
]


def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The tests: text or .xlsx.")],
    slope: Annotated[float | None, typer.Option(metavar="M", help="Fix the slope.")] = None,
    survival: Annotated[
        float | None,
        typer.Option(metavar="P", help="For the characteristic line; by default 0.977."),
    ] = None,
    stress_column: _Column = None,
    cycles_column: _Column = None,
    runout_column: _Column = None,
    runout_value: Annotated[
        str | None, typer.Option(metavar="TEXT", help="What marks a run-out.")
    ] = None,
    runout_at: Annotated[
        float | None, typer.Option(metavar="CYCLES", help="Lives this long or longer ran out.")
    ] = None,
    cycles_scale: Annotated[
        float | None, typer.Option(metavar="X", help="Cycles per unit of the lives, such as 1000.")
    ] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    skip_lines: options.SkipLines = 0,
    plots: options.Plots = None,
    as_json: options.Json = False,
) -> None:
    """Fit an S-N line to a table of fatigue tests, with or without run-outs."""
    given = dict(locals())
    with clean_exit(), options.in_options(given):
        from reliability.fatigue.fit_summary import fit_summary, fit_tables
        from reliability.fatigue.sn_fit import USUAL_SURVIVAL
        from reliability.io.specimens import Fitting, fit_table
        from reliability.report.saving import PLOT_FORMATS, save_figure
        from reliability.report.terminal import print_tables

        options.check_outputs(file, plots or [], PLOT_FORMATS)
        line = fit_table(file, Fitting(**{each.name: given[each.name] for each in fields(Fitting)}))
        summary = fit_summary(line, USUAL_SURVIVAL if survival is None else survival)
        for path in plots or []:
            from reliability.report.data_figures import fit_figure

            save_figure(fit_figure(line, summary["survival"]), path)
        if as_json:
            options.print_json(summary)
        else:
            print_tables(fit_tables(summary))
        options.tell_warnings(line.warnings, given)
