# Beach balls on a wet floor. Everything ends where it began, so the movie loops without a seam.
movie: {duration: 8s, loop: true}
render: {tonemap: filmic}
background: {top: [-0.55, -0.1, 0.7], bottom: [2.3, 1.75, 1.1]}

camera:
  target: [0, 1.45, 0]
  fov: 28
  orbit: {distance: 13, elevation: 9, azimuth: {0%: 0, 100%: 360}}

lights:
  - {type: ambient, color: [0.34, 0.38, 0.48]}
  - {type: directional, from: [-5, 8, 6], spread: 14, color: [1.1, 0.98, 0.8]}

objects:
  - shape: plane
    material: {color: "#5fb8c8", ambient: 0.7, diffuse: 0.6, specular: 0, reflect: 0.25, fresnel: true}

  - name: bouncer
    position: [0, "=1 + 7 * (t / 2 % 1) * (1 - t / 2 % 1)", 0]
    rotate: [35, 0, 20]
    spin: {angle: {0%: 0, 100%: 1080}}
    material: &vinyl {color: "#f23a2a", pattern: {type: stripes, count: 8, color: white}, specular: 0.7, shininess: 150, reflect: 0.04, fresnel: true}
  - {radius: 0.8, position: [2.7, 0.8, 0.6], rotate: [40, 0, -30], spin: {angle: "=-720 * u"}, material: {<<: *vinyl, color: "#1565e0"}}
  - {radius: 0.7, position: [-2.3, 0.7, 1.4], rotate: [50, 40, 0], spin: {angle: "=720 * u"}, material: {<<: *vinyl, color: "#ffb800"}}
  - {radius: 0.9, position: [-1.6, 0.9, -2.5], rotate: [-30, 0, 35], spin: {angle: "=-360 * u"}, material: {<<: *vinyl, color: "#12a860"}}
  - {radius: 0.45, position: [0.9, 0.45, 2.7], rotate: [60, 0, 20], spin: {angle: "=1080 * u"}, material: {<<: *vinyl, color: "#c13cc8"}}
