<robot name="tree">
<link name="l0"/>
<link name="l1"><inertial><origin xyz="0.13 0.17 0.04" rpy="1.38 0.26 2.61"/><mass value="3.30"/>
  <inertia ixx="0.024" iyy="0.0206" izz="0.0202" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j1" type="revolute"><parent link="l0"/><child link="l1"/><axis xyz="-0.99 0.71 -0.93"/>
  <origin xyz="0.18 -0.26 0.29" rpy="0.25 -1.2 -0.46"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l2"><inertial><origin xyz="0.05 -0.05 0.2" rpy="2.89 1.11 0.9"/><mass value="2.82"/>
  <inertia ixx="0.0219" iyy="0.0301" izz="0.0297" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j2" type="prismatic"><parent link="l1"/><child link="l2"/><axis xyz="-0.22 -0.73 0.44"/>
  <origin xyz="0.02 -0.15 -0.01" rpy="2.34 2.6 -0.85"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l3"><inertial><origin xyz="-0.04 0.16 -0.11" rpy="0.74 -2.5 2"/><mass value="3.19"/>
  <inertia ixx="0.0248" iyy="0.0289" izz="0.0251" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j3" type="continuous"><parent link="l2"/><child link="l3"/><axis xyz="-0.52 0.75 -0.88"/>
  <origin xyz="-0.13 -0.28 -0.04" rpy="1.78 -1.62 -2.69"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l4"><inertial><origin xyz="-0.08 0.07 -0.12" rpy="2.65 -0.81 -2.37"/><mass value="2.59"/>
  <inertia ixx="0.023" iyy="0.0214" izz="0.0287" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j4" type="fixed"><parent link="l3"/><child link="l4"/><axis xyz="0.85 -0.12 0.91"/>
  <origin xyz="-0 -0.06 0.1" rpy="2.97 2.69 -0.24"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l5"><inertial><origin xyz="0.09 0.08 0.17" rpy="-2.31 1.37 2.56"/><mass value="3.88"/>
  <inertia ixx="0.0279" iyy="0.0318" izz="0.0262" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j5" type="fixed"><parent link="l4"/><child link="l5"/><axis xyz="-0.97 0.73 0.96"/>
  <origin xyz="0.37 -0.28 0.38" rpy="2.34 1.93 -0.12"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
<link name="l6"><inertial><origin xyz="0.02 -0.02 0.17" rpy="-2.76 1.39 0.69"/><mass value="0.31"/>
  <inertia ixx="0.032" iyy="0.0339" izz="0.024" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>
<joint name="j6" type="fixed"><parent link="l5"/><child link="l6"/><axis xyz="0.44 -0.97 0.52"/>
  <origin xyz="0.01 0.34 -0.35" rpy="2.05 -2.6 -0.93"/><limit lower="-9" upper="9" effort="1" velocity="1"/></joint>
</robot>
