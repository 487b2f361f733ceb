# A travelling wave. The crests move to the right, while each point of the surface only goes up and down.
movie: {size: 1280x720, duration: 8s, loop: true}
background: {top: "#0b1222", bottom: "#1a2640"}
values:
  height: 0.5
  wavelength: 4
  k: =tau / wavelength
  turn: =2 * tau * u
  crest: =wavelength * (fract(2 * u) - 0.75) # Where one crest is.
  marked: "=smoothstep(0, 0.1, fract(2 * u)) * smoothstep(0, 0.1, 1 - fract(2 * u))"
camera: {target: [0, 0.35, 0], orbit: {distance: 17.5, elevation: 23, azimuth: =-12 + 5 * sin(tau * u)}, fov: 28}
lights:
  - {type: environment, preset: studio, intensity: 0.5}
  - {type: directional, from: [-4, 4, 1], spread: 6, intensity: 0.7}
materials:
  chalk: {color: white, emission: 0.35, roughness: 0.6}
objects:
  - shape: surface
    at: [=12 * p - 6, =height * sin(k * (12 * p - 6) - turn), =2.5 - 5 * q]
    material: {color: "#1c7fd6", roughness: 0.38}
  - shape: curve
    copies: 11
    at: [=12 * p - 6, =height * sin(k * (12 * p - 6) - turn), =2.5 - i / 2]
    radius: "=if(i == 0, 0.04, 0.01)"
    shadows: false
    material: {color: "#bfe6ff", emission: [0.1, 0.2, 0.3], roughness: 0.6}
  - {name: float, position: [0, =height * sin(-turn), 2.5], radius: 0.17, material: {color: "#ffae1f", roughness: 0.3}}
  - shape: arrow
    from: [=float.x, =float.y, =float.z]
    to: [=float.x, =float.y - 1.1 * cos(turn), =float.z]
    radius: 0.045
    material: {color: "#ffae1f", emission: [0.3, 0.12, 0], roughness: 0.4}
  - name: span
    position: [=crest + wavelength / 2, =height + 0.35, -2.5]
    opacity: =marked
    shadows: false
    material: chalk
    children: [{shape: arrow, copies: 2, to: [=wavelength * (i - 0.5), 0, 0], radius: 0.03}]
labels:
  - {text: A travelling wave, size: 0.065}
  - {text: y = A sin(kx − ωt), color: "#bfe6ff"}
  - {text: one wavelength, attach: span, offset: [0, -0.05], opacity: =marked}
  - {text: "The crests travel, but the float only rises and falls", position: [0.5, 0.95], color: "#ffc65c"}
