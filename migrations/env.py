"""Alembic's entry point. `teleppg.records.migration` hands it an open transaction."""

from alembic import context

from teleppg.records.tables import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata)
context.run_migrations()
