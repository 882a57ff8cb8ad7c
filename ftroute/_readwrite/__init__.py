"""Topologies, traffic and sets in and out: files, TopoHub and generators."""
