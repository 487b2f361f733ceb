# Solid glass, a bubble and a rounded block over a checker floor.
movie: {duration: 8s, loop: true}
render: {depth: 8, tonemap: filmic}
background: {top: "#5b93d8", bottom: [5, 4, 3]}
camera:
  target: [0, 0.9, 0]
  fov: 30
  orbit: {distance: 9.5, elevation: 11, azimuth: {0%: 15, 100%: 375}}

lights:
  - {type: ambient, color: 0.35}
  - {type: directional, from: [-3, 6, 2], color: [1.1, 1, 0.85]}

materials:
  glass: &glass {color: 0, transmit: 0.86, fresnel: true, specular: 4, shininess: 600}

objects:
  - shape: plane
    material: {color: "#f1ebdf", pattern: {type: checker, size: 0.8, color: "#23364f"}, specular: 0, fresnel: true}
  - {radius: 1.1, position: [0, 1.1, 0], material: glass}
  - radius: 0.6
    position: [-2.3, "=1.1 + 0.3 * sin(2 * tau * u)", 0.6]
    material: {<<: *glass, ior: 1.03, transmit: 0.95, reflect: 0.05}
  - shape: superquadric
    exponents: [0.25, 0.25]
    scale: 0.6
    position: [2.3, 0.6, -0.2]
    rotate: [0, 50, 0]
    material: {<<: *glass, color: "#0a5c48", transmit: 0.75}
  - {radius: 0.4, position: [0.9, 0.4, 2], material: {color: "#e8402a", specular: 1, shininess: 200, reflect: 0.08}}
