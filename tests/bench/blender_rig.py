"""Run inside Blender: exports a bending, bulging column and a moving camera, and saves where Blender has them."""
import json

import bpy
import numpy as np

FRAMES = 24
np.bool = bool  # Blender 3.4's glTF add-on uses this name, which NumPy has dropped


def y_up(vector):
    return [vector[0], vector[2], -vector[1]]


def set_keys(owner, path, values):
    for frame, value in zip((0, FRAMES // 2, FRAMES), values):
        setattr(owner, path, value)
        owner.keyframe_insert(path, frame=frame)


scene = bpy.context.scene
scene.frame_start, scene.frame_end, scene.render.fps = 0, FRAMES, FRAMES
bpy.data.objects.remove(bpy.data.objects["Cube"])
bpy.data.objects.remove(bpy.data.objects["Light"])

bpy.ops.object.armature_add(location=(0.5, 0.2, 0), enter_editmode=True)
rig = bpy.context.object
bpy.ops.armature.extrude_move(TRANSFORM_OT_translate={"value": (0, 0, 1)})
bpy.ops.object.mode_set(mode="OBJECT")

bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=12, location=(0.5, 0.2, 1))
column = bpy.context.object
for vertex in column.data.vertices:
    vertex.co.xy *= 0.3
lower, upper = (column.vertex_groups.new(name=bone.name) for bone in rig.data.bones)
for vertex in column.data.vertices:
    lower.add([vertex.index], (1 - vertex.co.z) / 2, "REPLACE")
    upper.add([vertex.index], (1 + vertex.co.z) / 2, "REPLACE")
column.modifiers.new("skin", "ARMATURE").object = rig
column.parent, column.location = rig, (0, 0, 1)
column.shape_key_add()
bulge = column.shape_key_add()
for point in bulge.data:
    point.co.x *= 3

set_keys(bulge, "value", (0, 1, 0.3))
set_keys(rig.pose.bones[0], "rotation_quaternion", ((1, 0, 0, 0), (0.96, 0, 0.28, 0), (0.96, 0.28, 0, 0)))
set_keys(rig.pose.bones[1], "rotation_quaternion", ((1, 0, 0, 0), (0.8, 0.6, 0, 0), (0.8, 0, 0, 0.6)))
set_keys(scene.camera, "location", ((7, -7, 5), (6, -8, 3), (4, -9, 4)))
set_keys(scene.camera, "rotation_euler", ((1.1, 0, 0.8), (1.3, 0.2, 0.6), (1.2, 0, 0.4)))

poses = []
for frame in range(FRAMES):
    scene.frame_set(frame)
    posed = column.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = np.array([y_up(posed.matrix_world @ vertex.co) for vertex in posed.data.vertices])
    camera = scene.camera.matrix_world
    poses.append({"points": points.tolist(), "camera": [y_up(camera.col[3]), y_up(-camera.col[2]), y_up(camera.col[1])],
                  "fov": np.degrees(2 * np.arctan(np.tan(scene.camera.data.angle / 2) * 9 / 16))})
with open("poses.json", "w") as file:
    json.dump(poses, file)

scene.frame_set(0)
bpy.ops.export_scene.gltf(filepath="rig.glb", export_cameras=True)
bpy.ops.export_scene.fbx(filepath="rig.fbx", bake_anim_use_all_actions=False, bake_anim_use_nla_strips=False,
                         bake_anim_simplify_factor=0)
