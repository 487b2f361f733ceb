# A point draws a helix. It goes round a circle while it rises, and its velocity is always tangent to its path.
movie: {size: 1280x720, duration: 12s}
background: {top: "#f7f8fb", bottom: "#e4e8f0"}
values:
  part: {1.5s: 0, 100%: 1}
  angle: =3 * tau * part
  shown: {0.5s: 0, 1.5s: 1}
  lean: =3 / (3 * tau * 2) # The rise, for each unit of the way round.
camera: {target: [0, 1.45, 0], orbit: {distance: 13.5, elevation: 20, azimuth: =30 + 20 * u}, fov: 30}
lights:
  - {type: environment, preset: studio, intensity: 0.8, shadows: false}
  - {type: directional, from: [-1, 6, 2], spread: 5, intensity: 0.4}
objects:
  - {shape: plane, position: [0, -0.1, 0], shadow_only: true}
  - {shape: axes, size: [3.4, 4, 3.4], radius: 0.03, material: {color: "#4a5266", roughness: 0.5}}
  - {shape: torus, radius: 2, tube: 0.012, opacity: =shown, material: {color: "#8b94a8", roughness: 0.8}}
  - shape: curve
    at: [=2 * sin(3 * tau * p), =3 * p, =2 * cos(3 * tau * p)]
    draw: =part
    radius: 0.055
    material: {color: "#1f74e8", roughness: 0.3}
  - name: point
    shape: sphere
    position: [=2 * sin(angle), =3 * part, =2 * cos(angle)]
    radius: 0.15
    opacity: =shown
    material: {color: "#ffb01f", roughness: 0.3}
    children:
      - {shape: arrow, to: [=1.7 * cos(angle), =1.7 * lean, =-1.7 * sin(angle)], radius: 0.05, material: velocity}
  - {shape: curve, at: [=point.x, =p * point.y, =point.z], radius: 0.012, material: {color: "#8b94a8"}}
materials:
  velocity: {color: "#e8432e", roughness: 0.35}
labels:
  - {text: A helix, size: 0.07, opacity: {0s: 0, 0.7s: 1}}
  - {text: "x = 2 sin θ\ny = θ / 2π\nz = 2 cos θ", opacity: =shown}
  - {text: "θ = {=angle / pi:.2f} π", color: "#1f62c4", halo: false, opacity: =shown}
  - text: velocity
    attach: point
    at: [=2.5 * cos(angle), =2.5 * lean, =-2.5 * sin(angle)]
    color: "#9c1408"
    opacity: =shown
