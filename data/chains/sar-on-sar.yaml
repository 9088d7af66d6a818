version: 1
description: |
  Lay a SAR image on another's grid by tie points (Bauer, Raggam and Hummelbrunner).
  Both must be seen from about the same direction, and be roughly in place.
inputs:
  scene:                # an input with no value must be given with --set
  reference:            # Another SAR image of the same ground.
  out:                  # the folder for the results
  search-radius: 50     # How far the scene's georeferencing may be off, in pixels.
  count: 200            # candidates to try
steps:
  - id: placed
    tool: register
    with:
      input: ${scene}
      reference: ${reference}
      method: tie-points
      search-radius: ${search-radius}
      like: ${reference}
      output: ${out}/placed.tif
      registration: ${out}/registration.json
      report: ${out}/report.html
  - id: ties            # every candidate, with the reason if it was rejected
    tool: tie-points
    with: {input: "${scene}", reference: "${reference}", initial: "${placed.registration}", count: "${count}", output: "${out}/ties.gpkg"}
