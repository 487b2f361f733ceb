# Beach balls on a wet floor. Everything ends where it began, so the movie loops without a seam.
movie: {duration: 8s, loop: true}
render: {tonemap: filmic}
background: {top: "#3f8fea", bottom: [3.6, 2.4, 1.1]}

camera:
  target: [0, 1.15, 0]
  fov: 28
  orbit: {distance: 12.5, elevation: 6, azimuth: {0%: 20, 100%: 380}}

lights:
  - {type: ambient, color: [0.24, 0.28, 0.38]}
  - {type: directional, from: [-3, 9, 6], spread: 14, color: [1.5, 1.3, 1]}
  - {type: directional, attach: camera, from: [-1, 0.3, 2], shadows: false, color: [0.45, 0.42, 0.38]}

objects:
  - shape: plane
    material: {color: "#19a5b8", ambient: 0.6, diffuse: 0.5, specular: 0, reflect: 0.22, fresnel: true}

  - name: bouncer
    position:
      0s: {value: [0, 2.9, 0], ease: quad-in}
      1s: {value: [0, 1, 0], ease: quad-out}
      2s: [0, 2.9, 0]
      after: repeat
    spin: {angle: {0%: 0, 100%: 1080}}
    rotate: [35, 0, 20]
    material: &vinyl
      color: "#ee2c1e"
      pattern: {type: stripes, count: 8, color: white}
      specular: 1.5
      shininess: 200

  - radius: 0.8
    position: [2.7, 0.8, 0.4]
    spin: {angle: "=-720 * u"}
    rotate: [40, 0, -30]
    material: {<<: *vinyl, color: "#1254d8"}
  - radius: 0.7
    position: [-2, 0.7, 1.8]
    spin: {angle: "=720 * u"}
    rotate: [50, 40, 0]
    material: {<<: *vinyl, color: "#ffaa00"}
  - radius: 0.9
    position: [-2.2, 0.9, -2]
    spin: {angle: "=-360 * u"}
    rotate: [-30, 0, 35]
    material: {<<: *vinyl, color: "#0c9c50"}
  - radius: 0.45
    position: [1.6, 0.45, 2.3]
    spin: {angle: "=1080 * u"}
    rotate: [60, 0, 20]
    material: {<<: *vinyl, color: "#b82cc4"}
