"""The options and the printing that all commands share. Loads click, and not networkx."""

from ftroute._cli.help import Command
from ftroute._cli.options import (
    Source,
    json_option,
    optional_topology_argument,
    say_unused,
    split_commas,
)
from ftroute._cli.output import (
    notice,
    notice_once,
    plain,
    print_json,
    print_table,
    progress_bar,
    say,
    typed_link,
)
from ftroute._cli.reporting import Outputs, check_outputs, report_options
from ftroute._cli.scenario import print_scenario

__all__ = [
    "Command",
    "Outputs",
    "Source",
    "check_outputs",
    "json_option",
    "notice",
    "notice_once",
    "optional_topology_argument",
    "plain",
    "print_json",
    "print_scenario",
    "print_table",
    "progress_bar",
    "report_options",
    "say",
    "say_unused",
    "split_commas",
    "typed_link",
]
