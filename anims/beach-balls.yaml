# One ball, five times: from matte to glossy, with more stripes each time.
movie: {duration: 6s, loop: true}
render: {tonemap: neutral, indirect: 1}
background: environment
camera: {position: [0, 2.6, 17], target: [0, 0.9, 0], fov: 24}

lights:
  - {type: environment, preset: sunny, intensity: 1.3}

objects:
  - {shape: plane, material: {color: "#e3cfa6", specular: 0}}
  - copies: 5
    position: ["=2.35 * (i - 2)", 1, 0]
    spin: {angle: "=360 * u + 20 * i"}
    rotate: [35, 0, -18]
    material:
      roughness: "=0.8 - 0.18 * i"
      color: ["=0.4 + 0.39 * cos(1.2 * i)", "=0.22 + 0.21 * cos(1.2 * i - 2.3)", "=0.35 + 0.34 * cos(1.2 * i - 4)"]
      pattern: {type: stripes, count: "=4 + 2 * i", color: 0.8}
