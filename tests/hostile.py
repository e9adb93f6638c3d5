"""Names and attributes that must stay text in every output."""

NAMES = ["<b>x</b>", 'a"b\\', "</script>", "=1+1", "50% & more", "насос", "$x^2$", "_a|[b](c)", "<!--"]

# Each attribute by which Graphviz would link, run script or read a file.
ATTRIBUTES = """digraph {
  label=<<img src="SECRET"/>>; stylesheet="SECRET"; URL="javascript:alert(1)"; fontname="x\\" onload=\\"alert(2)"
  a [rate="1e-4", image="SECRET", shapefile="SECRET", href="javascript:alert(3)", id="data", class="x\\" onclick=\\"y"]
  b [rate="2e-4", label="</text><script>alert(4)</script>", fillcolor="url(SECRET)", tooltip="\\"><script>"]
  in -> a -> b -> out [labelURL="javascript:alert(5)", color="red\\" onmouseover=\\"alert(6)"]
}"""
