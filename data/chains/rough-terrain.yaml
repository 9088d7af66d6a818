version: 1
description: |
  Refine a coarse DEM by a SAR image's shading, and segment the land cover (Caparrini, Seidel and Datcu).
  The image must be in place, by its own georeferencing or by a registration.
inputs:
  scene:                # an input with no value must be given with --set
  dem:                  # The coarse DEM.
  incidence:            # degrees
  look-azimuth:         # the compass direction in which the sensor looks
  looks:
  out:                  # the folder for the results
  registration: ""      # from register; an empty value leaves its option out
  classes: 3
  scale: ""             # intensity, amplitude or db, if the image does not tell
steps:
  - id: placed
    tool: geocode       # nearest keeps the speckle that the next step models
    with: {input: "${scene}", registration: "${registration}", resampling: nearest}
  - id: terrain
    tool: refine-dem
    with:
      input: ${placed.output}
      dem: ${dem}
      incidence: ${incidence}
      look-azimuth: ${look-azimuth}
      looks: ${looks}
      classes: ${classes}
      scale: ${scale}
      output: ${out}/heights.tif
      segments: ${out}/cover.tif
      flattened: ${out}/flattened.tif
      report: ${out}/relief.html
