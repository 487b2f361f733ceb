# One ball, five times: from matte to glossy, with more stripes each time.
movie: {duration: 6s, loop: true}
render: {occlusion: {distance: 2}, tonemap: filmic}
background: {top: "#2a4a86", bottom: [2.6, 1.5, 0.8]}
camera: {position: [0, 2.6, 17], target: [0, 0.9, 0], fov: 24}

lights:
  - {type: ambient, color: [0.3, 0.32, 0.4]}
  - {type: directional, from: [-3, 4, 4], spread: 12, color: [1.5, 1.35, 1.1]}

objects:
  - {shape: plane, material: {color: "#27405e", specular: 0, reflect: 0.08, fresnel: true}}
  - copies: 5
    position: ["=2.35 * (i - 2)", 1, 0]
    spin: {angle: "=360 * u + 20 * i"}
    rotate: [35, 0, -18]
    material:
      diffuse: "=1 - 0.1 * i"
      specular: "=0.25 * i^2"
      shininess: "=4 * 3^i"
      reflect: "=0.02 * i^2"
      color: ["=0.4 + 0.39 * cos(1.2 * i)", "=0.22 + 0.21 * cos(1.2 * i - 2.3)", "=0.35 + 0.34 * cos(1.2 * i - 4)"]
      pattern: {type: stripes, count: "=4 + 2 * i", color: 0.8}
