<robot name="tree">
<link name="l0"/>
<link name="l1"><inertial><origin xyz="-0.08 -0.03 0.13" rpy="-0.54 0.3 -2.83"/><mass value="3.06"/>
  <inertia ixx="0.0343" iyy="0.0222" izz="0.0342" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j1" type="revolute"><parent link="l0"/><child link="l1"/><axis xyz="0.08 -0.34 0.58"/>
  <origin xyz="-0.16 -0.04 -0.29" rpy="-0.58 -1.78 -1.43"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l2"><inertial><origin xyz="0.09 0.02 -0.09" rpy="-2.04 2.82 0.1"/><mass value="0.64"/>
  <inertia ixx="0.0273" iyy="0.0347" izz="0.0344" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j2" type="prismatic"><parent link="l0"/><child link="l2"/><axis xyz="0.25 0.55 0.23"/>
  <origin xyz="0.33 -0.37 0.02" rpy="-0.24 -2.63 0.85"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l3"><inertial><origin xyz="0 0 0.1" rpy="-2.11 1.92 1.1"/><mass value="3.19"/>
  <inertia ixx="0.0289" iyy="0.0239" izz="0.0326" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j3" type="continuous"><parent link="l0"/><child link="l3"/><axis xyz="-0.62 0.6 -0.62"/>
  <origin xyz="-0.33 0.28 0.29" rpy="2.26 -0.17 -1.36"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l4"><inertial><origin xyz="-0.09 -0.11 0.06" rpy="1.83 2.78 -2.1"/><mass value="2.03"/>
  <inertia ixx="0.0297" iyy="0.0308" izz="0.0325" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j4" type="fixed"><parent link="l3"/><child link="l4"/><axis xyz="0.79 -0.15 0.18"/>
  <origin xyz="-0.38 0.14 0.34" rpy="1.96 2.31 0.96"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l5"><inertial><origin xyz="0.13 -0.13 -0.05" rpy="-1.1 1.15 -1.93"/><mass value="1.71"/>
  <inertia ixx="0.0232" iyy="0.0325" izz="0.0209" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j5" type="prismatic"><parent link="l1"/><child link="l5"/><axis xyz="-0.99 -0.48 -0.16"/>
  <origin xyz="-0.32 0.11 -0.1" rpy="1.35 0.92 -0.41"/><limit lower="-9" upper="9" effort="1" velocity="1"/><mimic joint="j1" multiplier="-0.7" offset="0.2"/></joint>
<link name="l6"><inertial><origin xyz="-0.12 0.2 -0.1" rpy="-1.46 -2.56 -1.45"/><mass value="3.10"/>
  <inertia ixx="0.0322" iyy="0.0251" izz="0.0282" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j6" type="fixed"><parent link="l5"/><child link="l6"/><axis xyz="0.4 -0.74 -0.25"/>
  <origin xyz="-0.06 0.13 -0.04" rpy="0.52 2.04 1.36"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l7"><inertial><origin xyz="-0.12 -0.09 -0.07" rpy="-1.12 0.46 2.83"/><mass value="3.14"/>
  <inertia ixx="0.0267" iyy="0.0255" izz="0.0216" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j7" type="fixed"><parent link="l6"/><child link="l7"/><axis xyz="0.58 0.52 0.19"/>
  <origin xyz="0.33 0.15 0" rpy="-2.54 -0.07 -1.72"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
</robot>
