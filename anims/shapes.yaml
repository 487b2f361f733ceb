# The basic shapes and a mesh, on a turntable.
movie: {duration: 10s, loop: true}
render: {tonemap: neutral}
background: {top: "#161c2b", bottom: "#4a556e"}
camera: {position: [0, 7.2, 13.5], target: [0, 0.1, 0], fov: 28}

lights:
  - {type: environment, preset: sunny, intensity: 1.35}

objects:
  - spin: {angle: {0%: 0, 100%: 360}}
    children:
      - {shape: cylinder, radius: 4.6, height: 0.3, position: [0, -0.15, 0], material: {color: "#d9d4cc", specular: 0}}
      - {shape: sphere, position: [0, 1, 0], material: {color: white, roughness: 0.3, bump: {type: dimples, size: 0.17}}}
      - {shape: box, size: [1.2, 1.2, 1.2], position: [0, 0.6, 3.2], material: {color: "#e5533c", roughness: 0.3}}
      - {shape: cone, radius: 0.75, height: 1.7, position: [2.3, 0.85, 2.3], material: {color: "#f29d35", roughness: 0.3}}
      - shape: cylinder
        radius: 0.6
        height: 1.5
        position: [3.2, 0.75, 0]
        material: {color: "#e8c93a", roughness: 0.3, pattern: {type: bands, count: 5, color: white}}
      - {shape: sphere, scale: [0.6, 0.9, 0.6], position: [2.3, 0.9, -2.3], material: {color: "#63b84a", roughness: 0.3}}
      - {shape: superquadric, exponents: [0.35, 0.35], scale: 0.65, position: [0, 0.65, -3.2], material: {color: "#22a7a0", roughness: 0.3}}
      - {shape: disc, radius: 0.85, inner: 0.45, position: [-2.3, 0.8, -2.3], rotate: [65, 225, 0], material: {color: "#3b82d9", roughness: 0.3}}
      - shape: plane
        size: [1.4, 1.4]
        position: [-3.2, 0.65, 0]
        rotate: [65, 270, 0]
        material: {color: "#6a58cf", roughness: 0.3, pattern: {type: checker, size: 0.35, color: white}}
      - shape: mesh
        vertices: [[0.9, 0, 0], [-0.45, 0, 0.78], [-0.45, 0, -0.78], [0, 1.5, 0]]
        faces: [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]
        position: [-2.3, 0, 2.3]
        material: {color: "#cf4fa6", roughness: 0.3}
