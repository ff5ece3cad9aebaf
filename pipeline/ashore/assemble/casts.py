"""The products of a cast."""

from ashore.assemble.dataset import build_dataset
from ashore.model import Product, Record, Work
from ashore_conventions import casts


def assemble_cast(records: list[Record], work: Work) -> list[Product]:
    (scans,) = records
    job = work.job
    name = job.details["name"]
    scans.attrs = {
        "title": f"CTD cast {name}: every scan",
        "summary": "Every scan of one CTD cast, calibrated and flagged but otherwise untouched.",
        "keywords": casts.KEYWORDS,
        "source": "Sea-Bird SBE 911plus CTD",
        "instrument": "sbe911",
        "cast": name,
        "cruise": job.details["cruise"],
        "registry_id": job.entry.id if job.entry else None,
        **scans.attrs,
    }
    coordinates = ("TIME", "LATITUDE", "LONGITUDE", "PRES")
    dataset = build_dataset(scans, casts.SCANS, casts.FLAGS, work, coordinates)
    return [Product(f"casts/{job.platform}/{name}_scans.nc", dataset)]
