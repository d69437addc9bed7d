// A plate with a hole, in about a million triangles that get finer towards the hole.
SetFactory("OpenCASCADE");
Rectangle(1) = {-3, -2, 0, 8, 4};
Disk(2) = {0, 0, 0, 0.5};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
hole() = Curve In BoundingBox{-0.6, -0.6, -1, 0.6, 0.6, 1};
outside() = Curve{:};
outside() -= hole();
Physical Curve("hole", 1) = {hole()};
Physical Curve("outside", 2) = {outside()};
Physical Surface("plate", 1) = {3};
MeshSize{PointsOf{Curve{outside()};}} = 0.011;
MeshSize{PointsOf{Curve{hole()};}} = 0.004;
