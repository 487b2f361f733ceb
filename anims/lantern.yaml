# A small, close light circles a rough sphere. Its grazing light picks out every bump.
movie: {duration: 6s, loop: true}
render: {tonemap: filmic, bloom: 0.4}
background: "#05070f"
camera: {position: [0, 2.9, 6.2], target: [0, 0.8, 0], fov: 30}

lights:
  - {type: ambient, color: [0.012, 0.018, 0.045]}
  - {type: directional, from: [2, 2, -3], color: [0.04, 0.08, 0.2], spread: 20}
  - {type: point, attach: flame, position: [0, 0, 0], radius: 0.05, falloff: inverse-square, color: "#ffc58a", intensity: 2}

objects:
  - {shape: plane, material: {color: "#77736e", specular: 0, bump: {type: rough, size: 0.12, strength: 0.2}}}
  - position: [0, 1, 0]
    material:
      color: "#b9ab99"
      specular: 0.08
      pattern: {type: noise, size: 0.7, color: "#8a7d70"}
      bump: {type: rough, size: 0.13, strength: 0.6}
  - name: flame
    shadows: false # so that the light inside it gets out
    radius: 0.05
    position: [0, 1.1, 0]
    orbit: {distance: 1.75, azimuth: "=-50 + 360 * u", elevation: "=18 * cos(2 * tau * u)"}
    material: {color: 0, emission: [16, 9, 3.5], specular: 0}
