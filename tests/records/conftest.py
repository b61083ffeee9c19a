from tests.support.databases import (  # noqa: F401
    cheap_hashes,
    clinic,
    database_url,
    db,
    doctor,
    engine,
)
