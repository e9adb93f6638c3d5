graph [
  multigraph 1
  rbd_format 1
  source "A"
  sink "D"
  name "network"
  node [
    id 0
    label "A"
  ]
  node [
    id 1
    label "B"
  ]
  node [
    id 2
    label "D"
  ]
  node [
    id 3
    label "C"
  ]
  edge [
    source 0
    target 1
    key 0
    block "A-B"
    p 0.9
  ]
  edge [
    source 0
    target 3
    key 2
    block "A-C"
    p 0.9
  ]
  edge [
    source 1
    target 2
    key 1
    block "B-D"
    p 0.9
  ]
  edge [
    source 1
    target 3
    key 4
    block "B-C"
    p 0.9
  ]
  edge [
    source 1
    target 3
    key 5
    block "radio"
    p 0.9
    dot_label "radio"
  ]
  edge [
    source 2
    target 3
    key 3
    block "C-D"
    p 0.9
  ]
]
