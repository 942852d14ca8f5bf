// Skin whose colour changes so evenly that its corners can carry it.
attribute vec3 tint;
attribute float gloss;
varying vec3 v_color;

void main() {
    vec3 facing = seen(normal);
    v_color = tint * skin_light(facing) + skin_shine(facing, gloss);
    place();
}
