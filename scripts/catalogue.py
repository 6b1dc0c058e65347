"""Write docs/catalogue.md from the library's classes and the economies that use them: python scripts/catalogue.py"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from attrs import NOTHING, fields

import assemblies
import sectors
from assemblies import features
from framework import Economy, Part, Sector, WiringError
from framework.cli.features import described
from framework.economy import equilibrium_of
from framework.files import write_whole
from framework.modelling.declarations import PARAMETER
from framework.modelling.documentation import authored
from framework.modelling.notation import upright
from framework.modelling.part import family
from framework.report.outline import Chapter, Formula, Outline, summary

PAGE = Path(__file__).parent.parent / "docs" / "catalogue.md"
WIDTH = 70  # letters of a formula on one line

INTRODUCTION = """# Catalogue of sectors and features

This page lists every class in `sectors`, with what it owns and reads, its conditions and the economies that use it.
The [features](#features), with their options, are at the end.
`python scripts/catalogue.py` writes this page from the code, and a test fails if the page is out of date.

A sector is shown as the smallest economy that uses it has it, under that economy's names, and again for each other
set of parts that it is given. One that no economy uses is shown with its defaults. A bar marks a steady-state value,
and a constraint's multiplier follows it in square brackets."""


@cache
def economies() -> dict[str, Economy]:
    built = {name: getattr(assemblies, name)() for name in assemblies.__all__}
    return dict(sorted(built.items(), key=lambda item: (len(item[1].variables), item[0])))


@cache
def uses() -> dict[type, list[tuple[str, str, Sector]]]:
    """For each class, the economies, keys and sectors in which it occurs."""
    found = defaultdict(list)
    for name, economy in economies().items():
        for key, member in economy.sectors.items():
            for sector in (member, *getattr(member, "swaps", {}).values()):
                for part in family(sector) if isinstance(sector, Sector) else ():
                    found[type(part)].append((name, key, sector))
    return found


@cache
def chapters(economy: str) -> dict[str, Chapter]:
    outline = Outline(equilibrium_of(economies()[economy]).system.blocks, WIDTH)
    return {chapter.block.key: chapter for chapter in outline.chapters()}


def catalogue() -> str:
    classes = [each for name in sectors.__all__ if isinstance(each := getattr(sectors, name), type)]
    classes.sort(key=lambda cls: (cls.__module__, cls.__name__))
    whole = [cls for cls in classes if issubclass(cls, Sector)]
    parts = [cls for cls in classes if issubclass(cls, Part) and cls not in whole]
    index = [(f"[{cls.__name__}](#{cls.__name__.lower()})", about(cls), users(cls)) for cls in whole]
    pieces = [INTRODUCTION, table(("Sector", "What it is", "Used by"), index), "## Sectors"]
    pieces += [piece for cls in whole for piece in entry(cls)]
    pieces += ["## Parts", "Sectors are varied by the parts that they hold. A part's conditions show in its sector's."]
    pieces += [table(("Part", "What it is", "Owns", "Reads", "Parameters", "Used by"), map(part_row, parts))]
    pieces += ["## Features", "[Features](features.md) explains how to add one to an economy."]
    ours = [feature_row(name, each) for name, each in described().items() if name in features.__all__]
    pieces += [table(("Feature", "What it brings", "Options", "Found in"), ours)]
    return "\n\n".join(pieces) + "\n"


def entry(cls: type[Sector]) -> Iterator[str]:
    yield f"### {cls.__name__}"
    yield authored(cls)
    yield f"Used by: {users(cls)}."
    if declared := [field for field in fields(cls) if PARAMETER in field.metadata]:
        meanings = ((field, field.metadata[PARAMETER]) for field in declared)
        rows = [
            (code([f.name]), p.label, "" if f.default in (NOTHING, None) else f"{f.default:g}", p.bounds)
            for f, p in meanings
        ]
        yield table(("Parameter", "Meaning", "Default", "Bounds"), rows)
    for where, chapter in variants(cls):
        block = chapter.block
        yield f"**{where}.** Owns {code(block.owns()) or 'nothing'}. Reads {code(block.reads()) or 'nothing'}." + (
            f" Pays or is paid in: {', '.join(block.payments)}." if block.payments else ""
        )
        for heading, formulas in chapter.groups():
            yield f"{heading}:"
            yield mathematics(formulas)
        if symbols := [f"$`{symbol}`$ `{name}`" for symbol, name, _ in chapter.legend if symbol]:
            yield f"Symbols: {', '.join(symbols)}."


def variants(cls: type[Sector]) -> Iterator[tuple[str, Chapter]]:
    """The sector once for each set of parts that it is given, or else by itself."""
    seen = set()
    for economy, key, sector in uses().get(cls, ()):
        parts = tuple(dict.fromkeys(type(part).__name__ for part in family(sector) if part is not sector))
        if parts not in seen and economies()[economy].sectors[key] == sector and key in chapters(economy):
            seen.add(parts)
            yield f"As `{key}` in {economy}" + (f", with {', '.join(parts)}" if parts else ""), chapters(economy)[key]
    if not seen:
        needed = [field for field in fields(cls) if field.default is NOTHING]
        alone = cls(**{field.alias: 0.5 if PARAMETER in field.metadata else "x" for field in needed})
        with suppress(WiringError):  # a base class leaves its equations to its subclasses
            yield "By itself", next(Outline([alone.emit(cls.__name__)], WIDTH).chapters())


def part_row(cls: type[Part]) -> tuple[str, ...]:
    used = (part for *_, sector in uses().get(cls, ()) for part in family(sector) if type(part) is cls)
    declared = Part.declarations(object.__new__(cls)) if (part := next(used, None)) is None else part.declarations()
    owns, reads = ([name for name, d in declared.items() if (d.describes is None) == read] for read in (False, True))
    parameters = [field.name for field in fields(cls) if PARAMETER in field.metadata]
    return cls.__name__, about(cls), code(owns), code(reads), code(parameters), users(cls)


def feature_row(name: str, feature: dict) -> tuple[str, ...]:
    hosts = ", ".join(sorted(key for key, economy in economies().items() if name in economy.features))
    options = code(f"{option}={default}" for option, default in feature["options"].items())
    return code([name]), " ".join(feature["brings"].split()), options, hosts


def mathematics(formulas: Iterable[Formula]) -> str:
    rows = (
        f"& {upright(label.replace('_', ' '))} && " + " \\\\\n& && \\quad ".join(lines) for label, lines, *_ in formulas
    )
    return "```math\n\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}\n```"


def about(cls: type) -> str:
    return summary(authored(cls))


def users(cls: type) -> str:
    names = ", ".join(sorted({name for name, *_ in uses().get(cls, ())}))
    return names or ("its subclasses" if any(issubclass(other, cls) for other in uses()) else "no shipped economy")


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(header), ["---" for _ in header], *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    print(write_whole(PAGE, catalogue()))
