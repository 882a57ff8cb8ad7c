"""Routers' databases that ftroute does not read: how to know each, and what to give instead."""

_TABLE = "write its links as a table with the columns source,target,metric,{}, a row each way"
_OSPF_TABLE, _ISIS_TABLE = _TABLE.format("area"), _TABLE.format("level")
_ANOTHER_MAKE = "; or, if the area has a Cisco, Juniper or FRRouting router, print it on that one"
_OSPF_COMMANDS = "`show ip ospf database router` and `show ip ospf database network`"
_AS_TEXT = "save the output of `{}` as plain text, with no `| {}`"

# What each is called, a pattern that no dump has which is read, and the advice.
KNOWN_MAKES = [
    (
        "Junos's OSPF database in JSON or XML",
        r'["<]ospf-database-information\b',
        _AS_TEXT.format("show ospf database extensive", "display"),
    ),
    (
        "Junos's OSPFv3 database in JSON or XML",
        r'["<]ospf3-database-information\b',
        _AS_TEXT.format("show ospf3 database extensive", "display"),
    ),
    (
        "Junos's IS-IS database in JSON or XML",
        r'["<]isis-database-information\b',
        _AS_TEXT.format("show isis database extensive", "display"),
    ),
    (
        "Arista's OSPF database in JSON",
        r'"areaDatabase"\s*+:',
        f"save the output of {_OSPF_COMMANDS} as plain text, with no `| json`",
    ),
    (
        "Arista's IS-IS database in JSON",
        r'\A(?>(?s:.*?)"isisInstances")(?s:.*?)"lsps"',
        _AS_TEXT.format("show isis database detail", "json"),
    ),
    ("Arista's OSPFv3 database", r"^ *+(?:Area [0-9.]++|AS Scope) LSDB *+$", _OSPF_TABLE),
    (
        "FRRouting's OSPFv3 database",
        r'Area Scoped Link State Database|"areaScopedLinkStateDb"',
        f"{_OSPF_TABLE}; or, if OSPFv2 runs on the same links at the same costs, save the output "
        f"of {_OSPF_COMMANDS}",
    ),
    (
        "Nokia SR Linux's OSPF database",
        r"^ *+Net-Inst \S++ OSPF\S*+ Instance \S++ Link State Database",
        _OSPF_TABLE + _ANOTHER_MAKE,
    ),
    (
        "Nokia SR Linux's IS-IS database",
        r"\bLevel Number[\s|:0-9]++Lsp Id\b",
        _ISIS_TABLE + _ANOTHER_MAKE,
    ),
    (
        "Nokia SR OS's OSPF database",
        r"^ *+(?:(?:Rtr|Router) \S++ )?OSPF\S*+ (?:Instance [0-9]++ |\([0-9]++\) )?"
        r"Link State Database \([Tt]ype",
        _OSPF_TABLE + _ANOTHER_MAKE,
    ),
    (
        "Nokia SR OS's IS-IS database",
        r"^ *+(?:(?:Rtr|Router) \S++ ISIS Instance [0-9]++ Database|Displaying Level [12] data)",
        _ISIS_TABLE + _ANOTHER_MAKE,
    ),
    (
        "MikroTik's OSPF database",
        r"\boriginator=[0-9.]++\s(?s:.{0,200}?)\bsequence(?:-number)?=0x"
        r"|\bID ++ORIGINATOR ++SEQUENCE",
        _OSPF_TABLE + _ANOTHER_MAKE,
    ),
    (
        "Huawei's or H3C's OSPF database",
        r"OSPF(?:v3)? Process \S++ with Router ID"
        r"|OSPFv3 Router with ID \([0-9.]++\) \(Process [0-9]",
        _OSPF_TABLE + _ANOTHER_MAKE,
    ),
    (
        "Huawei's or H3C's IS-IS database",
        r"Database information for IS-?IS",
        _ISIS_TABLE + _ANOTHER_MAKE,
    ),
]
# These fit the dumps that are read too, so they are only for a file that no reader claims.
ANY_MAKE = [
    (
        "an OSPF database in JSON or XML",
        r'(?i:["<](?:adv(?:ertising)?[-_]?router|(?:TABLE|ROW)_\w{0,20}lsa)[">])',
        f"save the router's plain text instead, or {_OSPF_TABLE}",
    ),
    (
        "an IS-IS database in JSON or XML",
        r'(?i:["<](?:lsp[-_]?id|(?:TABLE|ROW)_\w{0,20}lsp)[">])',
        f"save the router's plain text instead, or {_ISIS_TABLE}",
    ),
    (
        "an OSPF database in an unfamiliar layout",
        r"OSPF(?:v3)? (?:Router|Process \S++) with (?:Router )?ID|OSPF database, Area"
        r"|^ *+(?:LSA? [Tt]ype|Link State I[Dd]) *+:",
        _OSPF_TABLE,
    ),
    (
        "an IS-IS database in an unfamiliar layout",
        r"(?i:IS-?IS.{0,40}(?:link[- ]state )?database)[^,]*+$|^ *+LSP ?ID {2,}\w",
        _ISIS_TABLE,
    ),
]
