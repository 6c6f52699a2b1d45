"""The workbench: the local page of `fieldrel open`, a thin layer over the commands' functions."""
