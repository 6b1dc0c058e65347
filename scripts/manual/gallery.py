"""An entry of the gallery: one shipped economy, with its source, its features and its impulse responses."""

import warnings

import assemblies
from assemblies import features
from framework.report.responses import drawing, for_drawing, study_of
from scripts.manual.examples import drawn


def entry(name: str) -> tuple[str, str]:
    """Its Markdown and its figure."""
    with warnings.catch_warnings(action="ignore"):
        economy = getattr(assemblies, name)()
        study = study_of(economy)
        shock, size = next(((e.shock, e.size) for e in study.experiments if e.shock), (economy.shocks[0], None))
        variables = list(study.headline or economy.variables)[:6]
        response = economy.solve().irf(shock, size, periods=20)
        figure = drawing({shock: for_drawing(economy, response, variables)}, [economy])
    rows = {
        "Source": study.citation,
        "Variables": len(economy.variables),
        "Shocks": ", ".join(f"`{each}`" for each in economy.shocks),
        "Features": ", ".join(f"`{feature}`" for feature in economy.features if feature in features.__all__),
        "Figure": f"A shock to `{shock}` of {'one standard deviation' if size is None else format(size, 'g')}",
    }
    facts = "\n".join(f"- **{label}:** {text}" for label, text in rows.items() if text)
    return f"## {name}\n\n**{study.title}.** {study.summary}\n\n{facts}", drawn(figure)
