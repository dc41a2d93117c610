"""`report.html`: one file that needs no network and runs no script."""

import base64
from importlib.resources import files

from ucbench.report.rendering.document import Picture
from ucbench.report.rendering.escape import html

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def html_page(title: str, source: str, sections: dict[str, str]) -> str:
    """The title and the source are text. `sections` holds HTML by heading; an empty one is left out."""
    sections = {name: content for name, content in sections.items() if content}
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html(title)}</title>\n"
        f"<style>\n{files(__package__).joinpath('page.css').read_text(encoding='utf-8')}</style>\n"
        f"</head>\n<body>\n<h1>{html(title)}</h1>\n<p>{html(source)}</p>\n<nav>"
        + "".join(f'<a href="#{name.lower()}">{name}</a> ' for name in sections)
        + "</nav>\n"
        + "".join(f'<h2 id="{name.lower()}">{name}</h2>\n{content}' for name, content in sections.items())
        + "</body>\n</html>\n"
    )


def figure_html(picture: Picture, svg: bytes) -> str:
    caption, data = html(picture.caption), base64.b64encode(svg).decode()
    return (
        f'<figure><img alt="{caption}" src="data:image/svg+xml;base64,{data}">\n'
        f"<figcaption>{caption} (figures/{picture.name}.png, .svg, .pdf)</figcaption></figure>\n"
    )
