version: 1
description: |
  Lay a SAR image on a vector map by its towns, forests and water, then by its roads, and outline its towns and forests.
  The image may be in slant range.
inputs:
  scene:                # an input with no value must be given with --set
  map:                  # A vector map with towns, forests, water and roads.
  out:                  # the folder for the results
  pixel-size: ""        # metres, for an image with no georeferencing; an empty value leaves its option out
  layer: []             # ROLE=NAME, for layers whose names do not tell
  height: ""            # these four for an image in slant range, in metres
  near-range: ""
  range-spacing: ""
  azimuth-spacing: ""
steps:
  - id: placed
    tool: register      # detects the objects, votes, refines on contours and on lines, and tests the answer
    with:
      method: consensus
      input: ${scene}
      reference: ${map}
      layer: ${layer}
      pixel-size: ${pixel-size}
      height: ${height}
      near-range: ${near-range}
      range-spacing: ${range-spacing}
      azimuth-spacing: ${azimuth-spacing}
      output: ${out}/placed.tif
      registration: ${out}/registration.json
      report: ${out}/report.html
  - id: unsmoothed
    tool: geocode       # nearest keeps the texture that the detectors go by
    with: {input: "${scene}", registration: "${placed.registration}", resampling: nearest}
  - id: towns
    tool: detect-built-up
    with: {input: "${unsmoothed.output}", polygons: "${out}/towns.gpkg"}
  - id: forests
    tool: detect-forest
    with: {input: "${unsmoothed.output}", polygons: "${out}/forests.gpkg"}
