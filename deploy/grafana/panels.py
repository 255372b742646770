"""The kinds of panel that the dashboard uses, built with Grafana's own SDK."""

from collections.abc import Mapping
from string import ascii_uppercase

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, timeseries
from grafana_foundation_sdk.models import common as styles
from grafana_foundation_sdk.models import dashboard as models

SOURCE = styles.DataSourceRef(type_val="prometheus", uid="${datasource}")


def figure(
    title: str, meaning: str, query: str, unit: str = "none", bad_from: float | None = None
) -> stat.Panel:
    steps: dict[float | None, str] = {None: "green"}
    if bad_from is not None:
        steps[bad_from] = "red"
    return _stat(title, meaning, query, steps).unit(unit)


def need(title: str, meaning: str, query: str) -> stat.Panel:
    """A single figure, which turns red when it is zero or has no data."""
    return _stat(title, meaning, query, {None: "red", 1: "green"}).no_value("0")


def graph(title: str, meaning: str, unit: str, queries: Mapping[str, str]) -> timeseries.Panel:
    """`queries` maps each legend to its query."""
    legend = common.VizLegendOptions().show_legend(True).placement(styles.LegendPlacement.BOTTOM)
    tooltip = common.VizTooltipOptions().mode(styles.TooltipDisplayMode.MULTI)
    panel = timeseries.Panel().title(title).description(meaning).datasource(SOURCE)
    panel.legend(legend.display_mode(styles.LegendDisplayMode.LIST)).tooltip(tooltip)
    for letter, (name, query) in zip(ascii_uppercase, queries.items(), strict=False):
        panel.with_target(prometheus.Dataquery().ref_id(letter).expr(query).legend_format(name))
    return panel.unit(unit).min(0).fill_opacity(10).span(8).height(8)


def _stat(title: str, meaning: str, query: str, steps: Mapping[float | None, str]) -> stat.Panel:
    colours = [models.Threshold(value, colour) for value, colour in steps.items()]
    return (
        stat.Panel()
        .title(title)
        .description(meaning)
        .datasource(SOURCE)
        .with_target(prometheus.Dataquery().ref_id("A").expr(query).instant())
        .thresholds(
            dashboard.ThresholdsConfig().mode(models.ThresholdsMode.ABSOLUTE).steps(colours)
        )
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .color_mode(styles.BigValueColorMode.BACKGROUND)
        .graph_mode(styles.BigValueGraphMode.NONE)
        .decimals(0)
        .span(3)
        .height(4)
    )
