# `mkdocs build` writes the manual to site/. The navigation is the README's table: see scripts/manual/hooks.py.
site_name: sectorwise
site_description: DSGE models composed from sectors that derive their own first-order conditions
strict: true
use_directory_urls: false # so that the pages also open as files
hooks: [scripts/manual/hooks.py]
watch: [README.md]

theme:
  name: material
  font: false # nothing comes from the network
  palette: { primary: white, accent: indigo }
  icon: { logo: material/chart-bell-curve-cumulative }
  features: [content.code.copy, navigation.footer, search.highlight]

extra:
  generator: false
  polyfills: [search/from-files.js]
extra_css: [assets/manual.css]

plugins:
  - search

markdown_extensions:
  - md_in_html
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences

validation:
  anchors: warn
  absolute_links: warn
  unrecognized_links: warn
