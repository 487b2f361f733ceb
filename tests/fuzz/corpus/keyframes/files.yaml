scene: b.yaml
camera: {focal_length: 30, orbit: {elevation: 5}}
materials: {m: {pattern: {type: checker}}}
objects:
  - {shape: mesh, file: m.obj, material: m}
  - {name: p, shape: particles, file: p.xyz, snapshot: =last * u, bonds: true, color_by: x, select: "=x < 9"}
labels: [{legend: p}]
