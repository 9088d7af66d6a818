version: 1
steps:
  - {id: ground, tool: transform-points, with: {registration: ../registrations/affine.json, input: pixels.csv, output: ../state/ground.csv}}
  - {id: twice, tool: compose, with: {registration: [../registrations/affine.json, ../registrations/affine.json], invert: 2}}
  - {id: same, tool: transform-points, with: {registration: "${twice.output}", input: pixels.csv, output: ../state/same.csv}}
