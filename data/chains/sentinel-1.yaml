version: 1
description: |
  Make a map-ready image of a Sentinel-1 GRD product: calibrated, despeckled, terrain-flattened gamma0 in decibels, as a COG.
  Only the part of the product that the DEM covers is read.
inputs:
  scene:                # the .SAFE folder or its zip; an input with no value must be given with --set
  dem:                  # Heights of the ground to show.
  out:                  # the folder for the results
  polarisation: []      # by default all
  dem-heights: auto     # or ellipsoid, egm96, egm2008
  remove-noise: true
  filter: lee
  looks: 4.4            # of IW at high resolution; an empty value has them estimated
  radiometry: flattened # or beta0, sigma0, gamma0
  crs: ""               # an empty value leaves its option out
  resolution: ""
steps:
  - id: calibrated
    tool: calibrate
    with:
      input: ${scene}
      cover: ${dem}
      polarisation: ${polarisation}
      remove-noise: ${remove-noise}
      radiometry: beta0
      co: COMPRESS=NONE # speckle hardly compresses, and this file is read once
  - id: smooth
    tool: despeckle
    with: {input: "${calibrated.output}", filter: "${filter}", radius: 2, looks: "${looks}", co: COMPRESS=NONE}
  - id: placed
    tool: terrain-correct
    with:
      input: ${smooth.output}
      dem: ${dem}
      dem-heights: ${dem-heights}
      radiometry: ${radiometry}
      db: true
      crs: ${crs}
      resolution: ${resolution}
      output: ${out}/backscatter.tif
      mask: ${out}/layover-shadow.tif
      format: COG
