// The unstructured benchmark mesh. Gmsh 4.8 makes 4.6 million tetrahedra of it in a few minutes.
SetFactory("OpenCASCADE");
side = 1;
radius = side / 5;
Mesh.CharacteristicLengthMax = 0.0098;

Box(1) = {0, 0, 0, side, side, side};
Sphere(2) = {side / 2, side / 2, side / 2, radius};
BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }
