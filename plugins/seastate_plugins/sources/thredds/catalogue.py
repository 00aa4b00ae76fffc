"""One THREDDS catalogue: its OPeNDAP datasets and its links, on the same server only.

``siphon.catalog.TDSCatalog`` makes requests of its own while it parses. So the reply is fetched by
``Service``, and given to siphon's classes for services, datasets and links.
"""

from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from seastate_plugins.sources.thredds.address import file_name, on_same_server
from seastate_plugins.sources.thredds.faults import DamageError

_XLINK = "{http://www.w3.org/1999/xlink}"


@dataclass(frozen=True)
class Entry:
    url: str
    identifier: str = ""
    modified: str = ""

    @property
    def name(self) -> str:
        return file_name(self.url)


@dataclass
class Catalogue:
    entries: list[Entry] = field(default_factory=list)
    links: dict[str, str] = field(default_factory=dict)
    """The title of each sub-catalogue, by its URL."""
    elsewhere: int = 0
    """How many datasets and links lie on other hosts."""
    unserved: int = 0
    """How many datasets have no OPeNDAP service."""


def parse_catalogue(body: bytes, url: str) -> Catalogue:
    try:
        root = ElementTree.fromstring(body.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise DamageError(f"sent a catalogue that is cut short or not XML ({error})") from None
    if root.tag.rpartition("}")[2] != "catalog":
        raise DamageError("sent something other than a THREDDS catalogue, perhaps a web page")
    try:
        return _contents(root, url)
    except (KeyError, ValueError) as error:
        raise DamageError(f"sent a catalogue with a faulty element ({error})") from None


def _contents(root: ElementTree.Element, url: str) -> Catalogue:
    from siphon.catalog import CatalogRef, CompoundService, SimpleService

    services = [
        CompoundService(node)
        if len(node.findall("{*}service")) == len(node) > 0
        else SimpleService(node)
        for node in root.iterfind(".//{*}service")
    ]
    # A dataset that names no service is tried at the catalogue's first OPeNDAP service.
    usual = next((one.name for one in services if _is_opendap(one.service_type)), None)
    found = Catalogue()
    pending = [(node, usual) for node in reversed(root)]
    while pending:
        node, inherited = pending.pop()
        kind = node.tag.rpartition("}")[2]
        if kind == "catalogRef":
            node.attrib.setdefault(f"{_XLINK}title", node.get("name", ""))
            link = CatalogRef(url, node)
            if href := on_same_server(link.href, url):
                found.links[href] = link.title.strip(" /")
            else:
                found.elsewhere += 1
        elif kind == "dataset":
            inherited = node.findtext("{*}metadata[@inherited='true']/{*}serviceName") or inherited
            pending += [(child, inherited) for child in reversed(node)]
            own = node.findtext("{*}serviceName") or node.findtext("{*}metadata/{*}serviceName")
            _add_dataset(found, node, own or node.get("serviceName") or inherited, services, url)
    return found


def _is_opendap(service_type: str) -> bool:
    return service_type.lower() in ("opendap", "dods")


def _add_dataset(
    found: Catalogue, node: ElementTree.Element, service: str | None, services: list[Any], url: str
) -> None:
    from siphon.catalog import Dataset

    ways = [(node.get("urlPath"), service)] + [
        (access.get("urlPath"), access.get("serviceName", service))
        for access in node.iterfind("{*}access")
    ]
    # latest.xml is the server's idea of the newest file, which goes by name or by date of change.
    ways = [(path, name) for path, name in ways if path and not path.endswith("latest.xml")]
    for path, name in ways:
        dataset = Dataset(ElementTree.Element("dataset", name="", urlPath=path or ""))
        dataset.make_access_urls(url, services, {"serviceName": (name or "").strip()})
        if served := [link for kind, link in dataset.access_urls.items() if _is_opendap(kind)]:
            if link := on_same_server(served[0], url):
                modified = node.findtext("{*}date[@type='modified']", "")
                found.entries.append(Entry(link, node.get("ID", ""), modified))
            else:
                found.elsewhere += 1
            return
    found.unserved += bool(ways)
