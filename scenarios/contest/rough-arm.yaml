# The arm, with stiction, cogging, a cubic spring, quadratic drag and gusts on every joint.

extends: arm.yaml

plant:
  disturbance:
    - 1.2*(-0.5*exp(-(dq1/0.15)^2)*tanh(dq1/0.03) + 0.15*sin(12*q1 + 1) - 0.6*q1^3
           - 0.4*dq1*abs(dq1) + 0.1*gust(1, 2))
    - 1.2*(-0.5*exp(-(dq2/0.15)^2)*tanh(dq2/0.03) + 0.15*sin(12*q2 + 2) - 0.6*q2^3
           - 0.4*dq2*abs(dq2) + 0.1*gust(2, 2))
    - 0.8*(-0.5*exp(-(dq3/0.15)^2)*tanh(dq3/0.03) + 0.15*sin(12*q3 + 3) - 0.6*q3^3
           - 0.4*dq3*abs(dq3) + 0.1*gust(3, 2))
    - 0.8*(-0.5*exp(-(dq4/0.15)^2)*tanh(dq4/0.03) + 0.15*sin(12*q4 + 4) - 0.6*q4^3
           - 0.4*dq4*abs(dq4) + 0.1*gust(4, 2))
    - 0.4*(-0.5*exp(-(dq5/0.15)^2)*tanh(dq5/0.03) + 0.15*sin(12*q5 + 5) - 0.6*q5^3
           - 0.4*dq5*abs(dq5) + 0.1*gust(5, 2))
    - 0.4*(-0.5*exp(-(dq6/0.15)^2)*tanh(dq6/0.03) + 0.15*sin(12*q6 + 6) - 0.6*q6^3
           - 0.4*dq6*abs(dq6) + 0.1*gust(6, 2))
    - 0.3*(-0.5*exp(-(dq7/0.15)^2)*tanh(dq7/0.03) + 0.15*sin(12*q7 + 7) - 0.6*q7^3
           - 0.4*dq7*abs(dq7) + 0.1*gust(7, 2))
