version: 1
description: |
  Lay a SAR image on an optical one by their closed regions (Ali and Clausi).
  Both must show lakes, islands or fields, and be roughly in place.
inputs:
  scene:                # an input with no value must be given with --set
  optical:              # An optical image of the same ground.
  out:                  # the folder for the results
  search-radius: 50     # How far the scene's georeferencing may be off, in pixels.
steps:
  - id: placed
    tool: register
    with:
      input: ${scene}
      reference: ${optical}
      method: regions
      search-radius: ${search-radius}
      output: ${out}/placed.tif
      registration: ${out}/registration.json
      report: ${out}/report.html
  - id: regions         # the paired centroids, to look at
    tool: match-regions
    with: {input: "${scene}", reference: "${optical}", initial: "${placed.registration}", output: "${out}/centroids.gpkg"}
