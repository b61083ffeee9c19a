from typing import TYPE_CHECKING

from teleppg.cli._server_flags import with_settings

if TYPE_CHECKING:
    from teleppg.server.settings import Settings


@with_settings
def command(settings: "Settings") -> None:
    """Run the consultation server. Each flag is also a TELEPPG_* variable."""
    import asyncio

    from teleppg import logs
    from teleppg.measurement.ranges import load_ranges
    from teleppg.server.serving import serve
    from teleppg.vision.model_files import ensure_models
    from teleppg.vitals.remedies import NOTICE

    logs.configure(settings.log_json)
    # Faults in these would otherwise first show in a worker, with a patient waiting.
    load_ranges(settings.ranges)
    ensure_models(settings.models)

    def announce(address: str, setup_link: str | None) -> None:
        if settings.lan:
            import segno

            segno.make(address).terminal(compact=True)
            print("The certificate is self-made: each browser warns once before it opens the page.")
        print(f"{NOTICE}\nRecords are in {settings.data_dir}\nteleppg is serving at {address}")
        if setup_link:
            print(f"Create the first admin at this link, which works once:\n  {setup_link}")
        print(end="", flush=True)

    asyncio.run(serve(settings, announce))
