import os
import time
from argparse import ArgumentParser
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.db import connection

from bubbles_site.accounts.links import owner_sign_in_link
from reductions.errors import InputError
from reductions.management import serving
from reductions.management.base import BubblesCommand, whole_number


class Command(BubblesCommand):
    help = "Run the site with its database, broker and workers. Ctrl-C stops them all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--port", type=whole_number(0, 65535), default=8000, help="default 8000; 0 takes a free one"
        )
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
        parser.add_argument(
            "--workers", type=whole_number(0, 64), default=1, metavar="N", help="workers for tables (default 1)"
        )
        parser.add_argument(
            "--web-processes",
            type=whole_number(1, 32),
            default=min(os.cpu_count() or 1, 4),
            metavar="N",
            help="processes that stand ready for requests; more start as needed (default: one a core, up to 4)",
        )

    def handle(self, *arguments: Any, host: str, port: int, workers: int, web_processes: int, **options: Any) -> None:
        listener = serving.listen(host, port)
        if not (settings.BUBBLES_URL or ip_address(listener.getsockname()[0]).is_loopback):
            raise InputError("to serve other machines, set BUBBLES_URL to the address that people will open")
        site = serving.Site(listener, workers, web_processes)
        with listener, serving.running(site):
            site.keep_up()
            link = owner_sign_in_link(site.address)
            connection.close()
            site.wait_until_it_answers()
            self.stdout.write(f"Bubbles is serving at {site.address}/")
            self.stdout.write(f"Sign in as its owner: {link}")
            self.stdout.write(f"Data and logs are in {settings.BUBBLES_HOME}. Ctrl-C stops everything.")
            self.stdout.flush()
            while True:
                time.sleep(1)
                site.keep_up()
