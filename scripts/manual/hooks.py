"""MkDocs calls these. They add the pages that are not in docs/, run the examples and typeset the mathematics.

With MANUAL_QUICK=1 nothing is run, and an example that has not changed keeps its output of the last full build.
"""

import json
import os
import posixpath
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from hashlib import sha256
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import matplotlib
from loky import cpu_count
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import assemblies
from scripts import catalogue, reference
from scripts.manual import examples, gallery, mathematics

ROOT = Path(__file__).parents[2]
CACHE = ROOT / ".manual_cache"
QUICK = os.environ.get("MANUAL_QUICK", "") not in ("", "0")
LINK = re.compile(r"(?P<code>^```.*?^```$|`[^`\n]*`)|\]\((?!\w+:|#)(?P<target>[^)#\s]+)", re.DOTALL | re.MULTILINE)
# Weights in a search, so that the page that explains a term comes before those that only use it.
WEIGHTS = {"solving.md": 2, "estimation.md": 2, "catalogue.md": 0.2, "reference.md": 0.2, "notebooks": 0.2}
_pieces: list[str] = []  # HTML that Markdown must not touch


def address(path: str) -> str:
    """Where a file of the repository is on the site."""
    known = {"README.md": "index.md", "examples": "examples.md", "LICENSE": "LICENSE.txt"}
    if path.startswith("examples/"):
        return f"examples.md#{Path(path).name.replace('.', '')}"
    return known.get(path, path.removeprefix("docs/").replace(".ipynb", ".md"))


def sources() -> dict[str, str]:
    """The Markdown of every page, by its path in the repository."""
    written = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]
    pages = {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in written}
    pages |= {path.relative_to(ROOT).as_posix(): _notebook(path) for path in ROOT.glob("docs/notebooks/*.ipynb")}
    files = (f"## {p.name}\n\n```py\n{p.read_text('utf-8')}```" for p in sorted(ROOT.glob("examples/*.py")))
    pages["examples"] = "\n\n".join(["# Example files", "These are in the folder `examples`.", *files])
    pages["docs/reference.md"] = reference.full_page()
    return pages if QUICK else pages | {"docs/catalogue.md": catalogue.catalogue()}


def _notebook(path: Path) -> str:
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(path.read_text("utf-8"))["cells"]]
    texts = [f"```python\n{text.strip()}\n```" if kind == "code" else text for kind, text in cells]
    title, _, rest = "\n\n".join(texts).partition("\n")
    return f'{title}\n\n<a href="{path.name}" download>Download this notebook</a>\n{rest}\n'


def _computed(jobs: dict[str, tuple[Callable[..., Any], *tuple[Any, ...]]]) -> dict[str, Any]:
    """The result of each function and its arguments, on all cores."""
    kept = {name: CACHE / f"{sha256(repr(job[1:]).encode()).hexdigest()}.json" for name, job in jobs.items()}
    if not QUICK:
        CACHE.mkdir(exist_ok=True)
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        with ProcessPoolExecutor(min(cpu_count(), 8), get_context("spawn")) as pool:
            for name, future in {name: pool.submit(*job) for name, job in jobs.items()}.items():
                kept[name].write_text(json.dumps(future.result()), "utf-8")
    return {name: json.loads(path.read_text("utf-8")) for name, path in kept.items() if path.exists()}


def _navigation(readme: str, pages: set[str]) -> list[Any]:
    """A section for each row of the README's table of pages. A page that it lacks comes last."""
    rows = re.findall(r"^\| (\w[^|]*) \| (\[.*) \|$", readme.partition("## Manual")[2], re.MULTILINE)
    sections: list[Any] = [{"Home": "index.md"}]
    for title, row in rows:
        links = [(text, address(path)) for text, path in re.findall(r"\[([^]]+)\]\(([^)]+)\)", row)]
        sections.append({title: [{text if "_" in text else text[0].upper() + text[1:]: to} for text, to in links]})
        pages = pages - {to for _, to in links}
    return [*sections, *sorted(pages - {"index.md"})]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    def add(uri: str, **content: str) -> None:
        if old := files.get_file_from_path(uri):
            files.remove(old)
        files.append(File.generated(config, uri, **content))

    def place(page: str, kind: str, content: str) -> str:
        if kind == "html":
            _pieces.append(content)
            return f"zzpiece{len(_pieces) - 1}zz"
        add(uri := f"figures/{sha256(content.encode()).hexdigest()[:12]}.svg", content=content)
        return f"![The figure that this example draws]({_relative(uri, page)})"

    _pieces.clear()
    pages = sources()
    jobs = {path: (examples.run, path, found) for path, text in pages.items() if (found := examples.examples(text))}
    results = _computed(jobs | {name: (gallery.entry, name) for name in assemblies.__all__})
    for path, text in pages.items():
        put = partial(place, address(path))
        text = LINK.sub(partial(_moved, path), text)
        if path in results:
            text = examples.with_outputs(text, results[path], put)
        if path == "docs/gallery.md":
            entries = (results[name] for name in assemblies.__all__ if name in results)
            text += "".join(f"\n{about}\n\n{put('svg', figure)}\n" for about, figure in entries)
        add(address(path), content=mathematics.typeset(text, put))
    add("LICENSE.txt", abs_src_path=str(ROOT / "LICENSE"))
    add("assets/math.ttf", abs_src_path=str(Path(find_spec("ziamath").origin).parent / "fonts/STIXTwoMath-Regular.ttf"))
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "LICENSE_DEJAVU", "LICENSE_STIX"):
        add(f"assets/{name}", abs_src_path=str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)))
    config.nav = _navigation(pages["README.md"], set(map(address, pages)))
    return files


def _relative(uri: str, page: str) -> str:
    return posixpath.relpath(uri, posixpath.dirname(page) or ".")


def _moved(path: str, link: re.Match[str]) -> str:
    if link["code"]:
        return link[0]
    target = posixpath.normpath(posixpath.join(posixpath.dirname(path), link["target"]))
    return f"]({_relative(address(target), address(path))}"


def on_page_content(html: str, page: Page, **_: Any) -> str:
    page.meta["search"] = {"boost": WEIGHTS.get(page.file.src_uri.partition("/")[0], 1)}
    html = re.sub(r"<p>(zzpiece\d+zz)</p>", r"\1", html)
    return re.sub(r"zzpiece(\d+)zz", lambda found: _pieces[int(found[1])], html)


@event_priority(-100)
def on_post_build(config: MkDocsConfig) -> None:
    """A page opened as a file may neither fetch the index nor load a worker, so both become scripts."""
    site = Path(config.site_dir)
    index = (site / "search/search_index.json").read_text("utf-8")
    (site / "search/search_index.js").write_text(f"var __index = {index}", "utf-8")
    worker = json.dumps(next(site.glob("assets/javascripts/workers/search.*.js")).read_text("utf-8"))
    script = f"class extends Worker {{ constructor() {{ super(URL.createObjectURL(new Blob([{worker}]))) }} }}"
    (site / "search/from-files.js").write_text(f'if (location.protocol === "file:") Worker = {script}', "utf-8")
